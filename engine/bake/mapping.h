/* The bake's atlas stage. */
#ifndef EXI_ENGINE_BAKE_MAPPING_H
#define EXI_ENGINE_BAKE_MAPPING_H

#include "engine/bake/state.h"

/* Makes the atlas from the survey, or recalls it. About so many texels are expected. */
exi_status exi_bake_map(exi_baking *b, double texels);

#endif
