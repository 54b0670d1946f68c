/* Caustic illumination maps. Photons and surface area are both spread onto the texels, and their
 * ratio is irradiance. A texel on a chart's border has less of both, so borders do not darken. The
 * filter is then as narrow as the photons' noise allows, and narrower where the light is steep. */
#ifndef EXI_ENGINE_LIGHTMAP_PASSES_CAUSTIC_MAP_H
#define EXI_ENGINE_LIGHTMAP_PASSES_CAUSTIC_MAP_H

#include "engine/lightmap/passes/page.h"

/* Irradiance from the photons that landed on page `number`, which is also added to `map`. They are
 * smoothed until their noise is about `tolerance` of all the light. */
exi_status exi_add_caustics(const exi_page *page, const exi_atlas *atlas, uint32_t number,
                            const exi_radiosity *radiosity, float tolerance, exi_vec3 *map);

#endif
