/* The cache of what does not depend on lamps or colours: the atlas, and the form factors.
 *
 * Each is two records, the sizes and the arrays. A recall that finds nothing leaves its result
 * empty. `store` may be NULL. */
#ifndef EXI_ENGINE_ATLAS_CACHE_H
#define EXI_ENGINE_ATLAS_CACHE_H

#include "base/store.h"
#include "engine/atlas/atlas.h"
#include "engine/factors/factors.h"

exi_status exi_cache_recall_atlas(exi_job *job, const exi_store *store, uint64_t hash,
                                  uint32_t triangles, exi_atlas *atlas, bool *found);
void exi_cache_keep_atlas(exi_job *job, const exi_store *store, uint64_t hash, uint32_t triangles,
                          const exi_atlas *atlas);

exi_status exi_cache_recall_factors(exi_job *job, const exi_store *store, uint64_t hash,
                                    exi_factors *factors, bool *found);
void exi_cache_keep_factors(exi_job *job, const exi_store *store, uint64_t hash,
                            const exi_factors *factors);

#endif
