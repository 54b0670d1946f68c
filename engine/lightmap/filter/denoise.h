/* Smoothing gathered light as widely as it allows. */
#ifndef EXI_ENGINE_LIGHTMAP_FILTER_DENOISE_H
#define EXI_ENGINE_LIGHTMAP_FILTER_DENOISE_H

#include "engine/lightmap/filter/filter.h"

/* Filters `count` images of a page, one after another, over each texel's `radius`. Where the first
 * shows an edge that stands out from its noise, all are filtered narrowly instead. Gives the
 * variance that the first had, channels added, as its texels differ from their neighbours. */
exi_status exi_denoise(uint32_t resolution, const uint8_t *adjacency, exi_radii radius,
                       exi_job *job, exi_vec3 *images, size_t count, float *variance);

#endif
