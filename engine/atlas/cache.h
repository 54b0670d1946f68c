/* The atlas in the cache. A recall that finds nothing leaves it empty. `store` may be NULL. */
#ifndef EXI_ENGINE_ATLAS_CACHE_H
#define EXI_ENGINE_ATLAS_CACHE_H

#include "base/store.h"
#include "engine/atlas/atlas.h"

exi_status exi_cache_recall_atlas(exi_job *job, const exi_store *store, uint64_t hash,
                                  uint32_t triangles, exi_atlas *atlas, bool *found);
void exi_cache_keep_atlas(exi_job *job, const exi_store *store, uint64_t hash,
                          const exi_atlas *atlas);

#endif
