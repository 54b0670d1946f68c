/* Keeping results between runs, and sharing them between the ranks of a farm. The engine opens no
 * file, so a store is a few functions that io/ provides. */
#ifndef EXI_BASE_STORE_H
#define EXI_BASE_STORE_H

#include "base/job.h"

/* One array of a result. */
typedef struct exi_output {
    void *data;
    size_t bytes;
} exi_output;

typedef struct exi_record {
    const char *name; /* letters, digits and dashes */
    uint64_t hash;
    const exi_output *parts;
    size_t part_count;
} exi_record;

/* Memory that a nameless file stands behind. It starts as zeros, and may outlive its store. */
typedef struct exi_mapping {
    void *data;
    size_t bytes;
    /* Lets go of the memory that it holds; what is touched next comes back from the file. Other
     * threads may be using it meanwhile. */
    void (*rest)(const struct exi_mapping *mapping);
    void (*unmap)(const struct exi_mapping *mapping);
} exi_mapping;

struct exi_store {
    /* Succeeds only if the record is whole and has this hash and size. Otherwise the parts, which
     * start as zeros, are left as zeros. */
    bool (*load)(const exi_store *store, const exi_record *record);
    exi_status (*save)(const exi_store *store, const exi_record *record, exi_error *error);
    exi_status (*map)(const exi_store *store, size_t bytes, exi_mapping *mapping, exi_error *error);
};

/* Adds bytes to a hash. */
uint64_t exi_hash(uint64_t hash, const void *data, size_t bytes);
uint64_t exi_hash_text(uint64_t hash, const char *text); /* which may be NULL */

#define EXI_HASH_NUMBERS(hash, ...)                                                                \
    exi_hash(hash, (const double[]){__VA_ARGS__}, sizeof(const double[]){__VA_ARGS__})

/* Every rank of a farm must make the calls below at the same points. Only rank 0 uses the store. */

/* Gives each rank the bitwise OR of what all the ranks hold. Does nothing outside a farm. */
exi_status exi_job_merge(exi_job *job, const exi_output *parts, size_t part_count);

/* `store` may be NULL, which holds nothing. */
exi_status exi_job_recall(exi_job *job, const exi_store *store, const exi_record *record,
                          bool *found);

/* Returns false, after a warning, if the record could not be saved; the job can go on without. */
bool exi_job_keep(exi_job *job, const exi_store *store, const exi_record *record);

#endif
