/* Letting the dark side of a wall win. */
#ifndef EXI_ENGINE_LIGHTMAP_REPAIR_LEAKS_H
#define EXI_ENGINE_LIGHTMAP_REPAIR_LEAKS_H

#include "engine/lightmap/repair/repair.h"

/* Plans which texels of a page the dark side of a wall takes over. Call it for each page, once
 * `irradiance` holds all its light. */
exi_status exi_plan_leak_repairs(const exi_tracer *tracer, const exi_atlas *atlas,
                                 const exi_texels *texels, uint32_t page,
                                 const exi_vec3 *irradiance, exi_job *job,
                                 exi_repair_plan *repairs);

#endif
