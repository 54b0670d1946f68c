/* Sharing out the texels by how much detail the light on each triangle has. */
#ifndef EXI_ENGINE_BAKE_DENSITY_H
#define EXI_ENGINE_BAKE_DENSITY_H

#include "engine/lightmap/passes/page.h"

/* For each triangle, the texels a metre that it deserves, in proportion, if the scene has about
 * `texels` in all. The caller frees `*density`, whatever the status. */
exi_status exi_texel_density(const exi_tracer *tracer, const exi_lights *lights,
                             const exi_radiosity *survey, double texels, exi_job *job,
                             float **density);

#endif
