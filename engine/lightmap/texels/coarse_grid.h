/* Coarse texels: about a quarter of a page's texels, from which smooth light spreads to the rest.
 *
 * They are the texels in even rows and columns, and any that links do not tie to those. They form
 * a smaller page of their own, so every pass can light them as it would the whole page. */
#ifndef EXI_ENGINE_LIGHTMAP_TEXELS_COARSE_GRID_H
#define EXI_ENGINE_LIGHTMAP_TEXELS_COARSE_GRID_H

#include "engine/lightmap/texels/texels.h"

typedef struct exi_coarse_grid {
    exi_texels texels; /* without `buried` */
    /* For each texel of the whole page: 16 x the first coarse texel of a 2 x 2 square, plus a bit
     * for each of those four that it takes its light from. 0 if the texel is not in use. */
    uint32_t *sources;
    uint32_t *texel_of; /* for each coarse texel in use */
} exi_coarse_grid;

/* `texels` must have its adjacency. The coarse texels must be freed, whatever the status. */
exi_status exi_coarse_grid_choose(const exi_texels *texels, const exi_atlas *atlas, exi_job *job,
                                  exi_coarse_grid *coarse);
void exi_coarse_grid_free(exi_coarse_grid *coarse);

/* Coarse texel `corner`, 0 to 3, of the square that a source names. */
EXI_INLINE size_t exi_source_texel(const exi_coarse_grid *coarse, uint32_t source, int corner)
{
    return source / 16 + (size_t)(corner / 2) * coarse->texels.resolution + (size_t)(corner % 2);
}

/* One of the coarse texels that a texel in use takes its light from. */
EXI_INLINE size_t exi_coarse_texel_of(const exi_coarse_grid *coarse, size_t texel)
{
    return exi_source_texel(coarse, coarse->sources[texel], __builtin_ctz(coarse->sources[texel]));
}

/* The mean of `values`, which are by coarse texel, over the coarse texels of a texel; 0 if it is
 * not in use. */
EXI_INLINE exi_vec3 exi_coarse_grid_mean(const exi_coarse_grid *coarse, const exi_vec3 *values,
                                         size_t texel)
{
    static const float shares[] = {0, 1, 0.5f, 1.0f / 3, 0.25f};
    const uint32_t source = coarse->sources[texel];
    exi_vec3 sum = {0, 0, 0};
    int count = 0;
    for (uint32_t left = source % 16; left; left &= left - 1, count++)
        sum = exi_add(sum, values[exi_source_texel(coarse, source, __builtin_ctz(left))]);
    return exi_scale(sum, shares[count]);
}

#endif
