/* Direct light for each texel. Suns are exact and stay sharp. The rest is filtered, but no texel
 * moves further than its own noise explains, so the edges of shadows stay where they are. */
#ifndef EXI_ENGINE_LIGHTMAP_PASSES_DIRECT_H
#define EXI_ENGINE_LIGHTMAP_PASSES_DIRECT_H

#include "engine/lightmap/passes/page.h"

/* Irradiance from emitters, lamps, suns and the sky's glare. What is already on the page sets how
 * much noise can pass unseen. With `on_coarse_grid`, shadows are half as sharp. */
exi_status exi_add_direct(const exi_page *page, const exi_lights *lights,
                          const exi_direct_settings *settings, bool on_coarse_grid, uint64_t seed);

#endif
