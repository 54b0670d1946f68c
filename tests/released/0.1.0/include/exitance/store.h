/* Folders in which a bake keeps work for a later one: checkpoints, and the cache.
 *
 * Each record has a version, a key that stands for everything it was made from, and a checksum. One
 * that is stale or damaged is never used: its work is done again. */
#ifndef EXITANCE_STORE_H
#define EXITANCE_STORE_H

#include <exitance/common.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct exi_store exi_store;

/* The folder is made when the first record is saved. The caller frees the store. A store keeps no
 * state in memory, so any number of threads may use it. */
EXI_API exi_status exi_store_open(const char *folder, exi_store **store, exi_error *error);
/* The records stay in their folder. No bake may still be using the store. */
EXI_API void exi_store_free(exi_store *store);

/* Removes the records, and then the folder if that leaves it empty. */
EXI_API void exi_store_clear(const exi_store *store);

#ifdef __cplusplus
}
#endif

#endif
