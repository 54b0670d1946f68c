#include "base/store.h"

#include <string.h>
#include <xxhash.h>

uint64_t exi_hash(uint64_t hash, const void *data, size_t bytes)
{
    return XXH3_64bits_withSeed(data, bytes, hash);
}

uint64_t exi_hash_text(uint64_t hash, const char *text)
{
    return text ? exi_hash(hash, text, strlen(text) + 1) : hash + 1;
}

exi_status exi_job_merge(exi_job *job, const exi_output *parts, size_t part_count)
{
    for (size_t i = 0; job->farm.ranks > 1 && i < part_count; i++) {
        if (parts[i].bytes > 0 && !job->farm.merge(job->farm.user, parts[i].data, parts[i].bytes))
            return exi_fail(job->error, EXI_ERROR_INTERNAL, "rank %u lost touch with the farm",
                            job->farm.rank);
        job->merged_bytes += parts[i].bytes;
    }
    return EXI_OK;
}

exi_status exi_job_recall(exi_job *job, const exi_store *store, const exi_record *record,
                          bool *found)
{
    *found = store && job->farm.rank == 0 && store->load(store, record);
    exi_status status = exi_job_merge(job, &(exi_output){found, sizeof *found}, 1);
    return status == EXI_OK && *found ? exi_job_merge(job, record->parts, record->part_count)
                                      : status;
}

bool exi_job_keep(exi_job *job, const exi_store *store, const exi_record *record)
{
    exi_error error;
    if (!store || job->farm.rank != 0 || store->save(store, record, &error) == EXI_OK)
        return true;
    exi_job_warn(job, "%s; going on without it", error.message);
    return false;
}
