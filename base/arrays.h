/* Records of arrays whose lengths are not known until they are read. */
#ifndef EXI_BASE_ARRAYS_H
#define EXI_BASE_ARRAYS_H

#include "base/store.h"

enum {
    EXI_MOST_ARRAYS = 32
};

typedef struct exi_array {
    void *pointer; /* the address of the pointer to its items */
    size_t size;   /* of an item */
    size_t count;
} exi_array;

#define EXI_ARRAY(items, count) ((exi_array){(void *)&(items), sizeof *(items), count})

/* Like exi_job_keep. */
bool exi_job_keep_arrays(exi_job *job, const exi_store *store, const char *name, uint64_t hash,
                         const exi_array *arrays, size_t array_count);

/* Allocates the arrays and sets their counts, if they were kept with this hash and these sizes. An
 * empty one is NULL, and so are all of them unless they are found. */
exi_status exi_job_recall_arrays(exi_job *job, const exi_store *store, const char *name,
                                 uint64_t hash, exi_array *arrays, size_t array_count, bool *found);

#endif
