/* The edge-aware filter. It runs along the rows and then the columns, and only between adjacent
 * texels, so it never crosses a wall or a gutter. At each texel it fits a line instead
 * of taking a mean, which keeps gradients true up to the edges. */
#ifndef EXI_ENGINE_LIGHTMAP_FILTER_FILTER_H
#define EXI_ENGINE_LIGHTMAP_FILTER_FILTER_H

#include "engine/lightmap/texels/texels.h"

/* For each texel, the distance in texels at which its weights reach zero, along its row and down
 * its column. At 1 or less the texel is left alone. */
typedef struct exi_radii {
    const float *across, *down;
} exi_radii;

EXI_INLINE exi_radii exi_round(const float *radius)
{
    return (exi_radii){radius, radius};
}

exi_status exi_filter(uint32_t resolution, const uint8_t *adjacency, exi_radii radius, exi_job *job,
                      exi_vec3 *values);

/* The same, but it takes the mean. */
exi_status exi_blur(uint32_t resolution, const uint8_t *adjacency, exi_radii radius, exi_job *job,
                    exi_vec3 *values);

/* exi_filter, after which what it took off is blurred and given back (Tukey's "twicing"). That
 * restores most of a peak's height, and changes no sign. */
exi_status exi_filter_twice(uint32_t resolution, const uint8_t *adjacency, exi_radii radius,
                            exi_job *job, exi_vec3 *values);

/* For the same noise, it needs a radius this many times as large. */
#define EXI_TWICE_WIDER 1.4f

#endif
