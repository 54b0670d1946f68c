/* The passes that light the texels of one page. Each adds to the page. */
#ifndef EXI_ENGINE_LIGHTMAP_PASSES_PAGE_H
#define EXI_ENGINE_LIGHTMAP_PASSES_PAGE_H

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
    return exi_patch_at(patches, exi_side(texel->triangle, false),
                        exi_scene_locate(texels->scene, texel->triangle, texel->position));
}

enum {
    EXI_MOST_PILOT_STRATA = 4
};

typedef struct exi_gather_settings {
    float tolerance; /* the noise to aim for after filtering, as a share of the irradiance */
    /* The most for a texel, averaged over the page, whatever the noise. With 0, only the coarse
     * texels are lit. */
    float mean_rays;
    uint32_t pilot_strata; /* every coarse texel first takes this many rays, squared: 2 or 4 */
    float patch_noise;     /* for the error estimate: of what one patch gathers, as a share of it */
} exi_gather_settings;

EXI_INLINE bool exi_lights_only_coarse_grid(const exi_gather_settings *settings)
{
    return settings->mean_rays == 0;
}

/* Irradiance from other surfaces and from the sky's dome. */
exi_status exi_gather(const exi_page *page, const exi_surroundings *surroundings,
                      const exi_gather_settings *settings, uint64_t seed);

/* Irradiance from emitters, lamps, suns and the sky's glare. What is already on the page sets how
 * much noise can pass unseen. With `on_coarse_grid`, shadows are half as sharp. */
exi_status exi_add_direct(const exi_page *page, const exi_lights *lights,
                          const exi_direct_settings *settings, bool on_coarse_grid, uint64_t seed);

/* Irradiance from the photons that landed on page `number`, which is also added to `map`. They are
 * smoothed until their noise is about `tolerance` of all the light. */
exi_status exi_add_caustics(const exi_page *page, const exi_atlas *atlas, uint32_t number,
                            const exi_radiosity *radiosity, float tolerance, exi_vec3 *map);

/* These two write a layer, and leave the page's light alone. */

/* The share of strata x strata cosine-weighted rays that go further than `distance`. */
exi_status exi_find_occlusion(const exi_page *page, float distance, uint32_t strata, uint64_t seed,
                              exi_vec3 *open);

/* For up to three lamps from `first`, the share of each that is not shadowed. */
exi_status exi_find_shadow_mask(const exi_page *page, uint32_t first,
                                const exi_direct_settings *settings, exi_vec3 *mask);

/* For each triangle, the texels a metre that it deserves, in proportion, if the scene has about
 * `texels` in all. The caller frees `*density`, whatever the status. */
exi_status exi_texel_density(const exi_tracer *tracer, const exi_lights *lights,
                             const exi_radiosity *survey, double texels, exi_job *job,
                             float **density);

#endif
