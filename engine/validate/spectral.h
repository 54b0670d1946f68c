/* What RGB loses. Light of one wavelength never turns into another, so the box is solved for each
 * band alone, three to a run, and the images are added up in the colours of their bands. */
#ifndef EXI_ENGINE_VALIDATE_SPECTRAL_H
#define EXI_ENGINE_VALIDATE_SPECTRAL_H

#include "engine/validate/rig.h"

exi_status exi_check_spectrum(exi_rig *rig);

#endif
