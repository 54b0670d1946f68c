/* What the light asks of the atlas: how dense the texels should be, from place to place. */
#ifndef EXI_ENGINE_ATLAS_DEMAND_H
#define EXI_ENGINE_ATLAS_DEMAND_H

#include "base/vector.h"

#include <stddef.h>
#include <stdint.h>

/* A small part of one side of a triangle. */
typedef struct exi_demand_sample {
    uint32_t side;
    exi_vec2 at;   /* its middle, barycentric */
    float area;    /* square metres */
    float density; /* the texels a metre that it needs, over those of a typical texel */
    /* The direction in which its light changes. Its length is the share of the change that runs
     * that way; the rest runs every way. */
    exi_vec3 across;
} exi_demand_sample;

/* The samples tile every side that gets a lightmap. Where one density must serve several, the cube
 * root of their mean cube spends its texels best. */
typedef struct exi_demand {
    exi_demand_sample *samples;
    size_t count;
    float blur; /* the share of its light that a typical texel is expected to get wrong */
} exi_demand;

#endif
