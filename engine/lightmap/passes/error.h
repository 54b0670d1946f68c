/* Turning the passes' variances into the error layer, and into figures for the whole bake. Noise is
 * judged against the light of its own place, as an eye that has adapted to it would. */
#ifndef EXI_ENGINE_LIGHTMAP_PASSES_ERROR_H
#define EXI_ENGINE_LIGHTMAP_PASSES_ERROR_H

#include "engine/lightmap/passes/page.h"
#include "engine/radiosity/radiosity.h"

/* Sums over the lit texels of one region of a plan. */
typedef struct exi_region_error {
    double texels, area;
    double error; /* times area */
} exi_region_error;

typedef struct exi_noise {
    double mean;     /* over the surface on show */
    double worst;    /* the same mean, within the noisiest place */
    uint32_t object; /* one in that place, or EXI_NONE */
} exi_noise;

/* Writes each texel's standard error, shared among the channels as its light is, and adds it to the
 * sums of its region, which start as zeros. */
exi_status exi_error_add_page(const exi_page *page, const exi_radiosity_plan *plan, exi_vec3 *layer,
                              exi_region_error *sums);

/* Returns false if memory ran out. */
bool exi_error_sum_up(const exi_scene *scene, const exi_radiosity_plan *plan,
                      const exi_region_error *sums, exi_noise *noise);

#endif
