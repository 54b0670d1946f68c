/* Form factors in the cache, as two records: the sizes, and the arrays. A recall that finds nothing
 * leaves its result empty. `store` may be NULL. */
#ifndef EXI_ENGINE_FACTORS_CACHE_H
#define EXI_ENGINE_FACTORS_CACHE_H

#include "base/store.h"
#include "engine/factors/factors.h"

exi_status exi_cache_recall_factors(exi_job *job, const exi_store *store, uint64_t hash,
                                    exi_factors *factors, bool *found);
void exi_cache_keep_factors(exi_job *job, const exi_store *store, uint64_t hash,
                            const exi_factors *factors);

#endif
