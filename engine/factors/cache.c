#include "engine/factors/cache.h"

#include "base/memory.h"

enum {
    MOST_PARTS = 6
};

typedef struct factor_sizes {
    uint64_t rows, entries, has_sky;
} factor_sizes;

static exi_record sizes_record(uint64_t hash, factor_sizes *sizes, exi_output *part)
{
    *part = (exi_output){sizes, sizeof *sizes};
    return (exi_record){"form-factor-sizes", hash, part, 1};
}

static exi_record factor_record(uint64_t hash, const factor_sizes *sizes,
                                const exi_factors *factors, exi_output *parts)
{
    parts[0] = (exi_output){factors->f.start, (sizes->rows + 1) * sizeof *factors->f.start};
    parts[1] = (exi_output){factors->f.column, sizes->entries * sizeof *factors->f.column};
    parts[2] = (exi_output){factors->f.value, sizes->entries * sizeof *factors->f.value};
    parts[3] = (exi_output){factors->escape, sizes->rows * sizeof *factors->escape};
    parts[4] = (exi_output){factors->rays, sizes->rows * sizeof *factors->rays};
    parts[5] = (exi_output){factors->sky, sizes->has_sky ? sizes->rows * sizeof *factors->sky : 0};
    return (exi_record){"form-factors", hash, parts, 6};
}

exi_status exi_cache_recall_factors(exi_job *job, const exi_store *store, uint64_t hash,
                                    exi_factors *factors, bool *found)
{
    factor_sizes sizes = {0};
    exi_output parts[MOST_PARTS];
    exi_record record = sizes_record(hash, &sizes, parts);
    exi_status status = exi_job_recall(job, store, &record, found);
    if (status != EXI_OK || !*found)
        return status;
    *factors = (exi_factors){
        .f = {.rows = (uint32_t)sizes.rows,
              .start = exi_alloc_zero(sizes.rows + 1, sizeof *factors->f.start),
              .column = exi_alloc_zero(sizes.entries, sizeof *factors->f.column),
              .value = exi_alloc_zero(sizes.entries, sizeof *factors->f.value)},
        .escape = exi_alloc_zero(sizes.rows, sizeof *factors->escape),
        .rays = exi_alloc_zero(sizes.rows, sizeof *factors->rays),
        .sky = sizes.has_sky ? exi_alloc_zero(sizes.rows, sizeof *factors->sky) : NULL};
    record = factor_record(hash, &sizes, factors, parts);
    for (size_t i = 0; i < record.part_count; i++)
        if (parts[i].bytes > 0 && !parts[i].data)
            status = exi_fail_memory(job->error);
    if (status == EXI_OK)
        status = exi_job_recall(job, store, &record, found);
    if (status != EXI_OK || !*found)
        exi_factors_free(factors);
    return status;
}

void exi_cache_keep_factors(exi_job *job, const exi_store *store, uint64_t hash,
                            const exi_factors *factors)
{
    factor_sizes sizes = {factors->f.rows, factors->f.start[factors->f.rows], factors->sky != NULL};
    exi_output parts[MOST_PARTS];
    exi_record record = factor_record(hash, &sizes, factors, parts);
    if (!exi_job_keep(job, store, &record))
        return;
    record = sizes_record(hash, &sizes, parts);
    exi_job_keep(job, store, &record);
}
