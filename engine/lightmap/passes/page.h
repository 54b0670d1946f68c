/* The passes that light the texels of one page. Each adds to the page. */
#ifndef EXI_ENGINE_LIGHTMAP_PASSES_PAGE_H
#define EXI_ENGINE_LIGHTMAP_PASSES_PAGE_H

#include "engine/light/direct.h"
#include "engine/lightmap/texels/coarse_grid.h"
#include "engine/radiosity/patch_radiance.h"

typedef struct exi_page {
    const exi_tracer *tracer;
    const exi_texels *texels;
    const exi_coarse_grid *coarse;
    exi_job *job;
    float texel_size; /* metres, of a typical texel */
    exi_vec3 *irradiance;
    float *variance;     /* of the irradiance with its channels added */
    exi_vec3 *vector[3]; /* x, y and z of the vector irradiance; all NULL if it is not wanted */
    struct exi_gather_record *record; /* for the gather, or NULL; see regather.h */
} exi_page;

/* Irradiance, and any vector irradiance. */
EXI_INLINE size_t exi_image_count(const exi_page *page)
{
    return page->vector[0] ? 4 : 1;
}

/* Adds so many images, one after another, and a variance or NULL. They are for the texels `from`:
 * the page's own, or those of its coarse texels. */
exi_status exi_page_add(const exi_page *page, const exi_texels *from, const exi_vec3 *images,
                        const float *variance);

/* The patch under a texel that is in use. */
EXI_INLINE uint32_t exi_texel_patch(const exi_texels *texels, const exi_patches *patches,
                                    size_t index)
{
    const exi_texel *texel = &texels->grid[index];
    return exi_patch_at(patches, exi_texel_side(texels, index),
                        exi_scene_locate(texels->scene, texel->triangle, texel->position));
}

#endif
