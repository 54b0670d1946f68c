/* The layers that record only what is in the way: ambient occlusion and the shadow mask. */
#ifndef EXI_ENGINE_LIGHTMAP_PASSES_MASKS_H
#define EXI_ENGINE_LIGHTMAP_PASSES_MASKS_H

#include "engine/lightmap/passes/page.h"

/* The share of strata x strata cosine-weighted rays that go further than `distance`. */
exi_status exi_find_occlusion(const exi_page *page, float distance, uint32_t strata, uint64_t seed,
                              exi_vec3 *open);

/* For up to three lamps from `first`, the share of each that is not shadowed. */
exi_status exi_find_shadow_mask(const exi_page *page, uint32_t first,
                                const exi_direct_settings *settings, exi_vec3 *mask);

#endif
