/* Each method's image of the Cornell box, against the path-traced one. */
#ifndef EXI_ENGINE_VALIDATE_BOX_H
#define EXI_ENGINE_VALIDATE_BOX_H

#include "engine/validate/rig.h"

exi_status exi_check_box(exi_rig *rig, exi_cornell_variant variant);

#endif
