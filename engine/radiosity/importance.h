/* Where to spend patches and rays, judged from a coarse mesh. */
#ifndef EXI_ENGINE_RADIOSITY_IMPORTANCE_H
#define EXI_ENGINE_RADIOSITY_IMPORTANCE_H

#include "engine/radiosity/solution.h"

/* `light` is the mesh's solution, or NULL to plan as if every surface were evenly lit and grey.
 * Returns false if memory ran out. */
bool exi_find_demand(const exi_patches *patches, const exi_sparse *f, const exi_place *places,
                     const exi_patch_light *light, exi_patch_demand *demand);

/* Says into how many parts to split each patch, for about `budget` in all. */
void exi_share_out_parts(const exi_patch_demand *demand, uint32_t count, uint32_t budget,
                         uint32_t *parts);

#endif
