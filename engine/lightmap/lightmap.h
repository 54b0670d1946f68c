/* Lighting the texels of one page. */
#ifndef EXI_ENGINE_LIGHTMAP_H
#define EXI_ENGINE_LIGHTMAP_H

#include "engine/lightmap/texels.h"
#include "engine/radiosity/radiosity.h"

typedef struct exi_gather_settings {
    float tolerance;     /* the noise to aim for after filtering, as a share of the irradiance */
    float mean_rays;     /* the most for a texel, averaged over the page, whatever the noise */
    uint32_t pilot_side; /* every texel first takes this many rays, squared */
} exi_gather_settings;

/* Writes the irradiance from other surfaces and from the sky to `page`, filtered. */
exi_status exi_gather(const exi_tracer *tracer, const exi_radiosity *radiosity,
                      const exi_texels *texels, const exi_gather_settings *settings, uint64_t key,
                      exi_job *job, exi_vec3 *page);

/* Adds the irradiance from emitters, lamps and suns to `page`. What is already there sets how much
 * noise can pass unseen. */
exi_status exi_add_direct(const exi_tracer *tracer, const exi_lights *lights,
                          const exi_texels *texels, const exi_direct_settings *settings,
                          uint64_t key, exi_job *job, exi_vec3 *page);

/* For each triangle, the share of the full texel density that it deserves: less if the light on
 * its front is flat. Needs the form factors. The caller frees the array; NULL if memory ran out. */
float *exi_texel_density(const exi_scene *scene, const exi_radiosity *radiosity);

#endif
