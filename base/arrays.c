/* There are two records: the counts, and the items. The hash of the second includes the first. */
#include "base/arrays.h"

#include "base/memory.h"

#include <stdio.h>
#include <string.h>

typedef struct records {
    char name[96];
    uint64_t counts[EXI_MOST_ARRAYS];
    exi_output count_part, parts[EXI_MOST_ARRAYS];
    exi_record head, body;
} records;

static void *items_of(const exi_array *array)
{
    void *items;
    memcpy((void *)&items, array->pointer, sizeof items);
    return items;
}

static void set_items(const exi_array *array, void *items)
{
    memcpy(array->pointer, (const void *)&items, sizeof items);
}

static void describe(const char *name, uint64_t hash, const exi_array *arrays, size_t count,
                     records *r)
{
    snprintf(r->name, sizeof r->name, "%s-counts", name);
    for (size_t i = 0; i < count; i++) {
        hash = exi_hash(hash, &arrays[i].size, sizeof arrays[i].size);
        r->counts[i] = arrays[i].count;
        r->parts[i] = (exi_output){items_of(&arrays[i]), arrays[i].count * arrays[i].size};
    }
    r->count_part = (exi_output){r->counts, count * sizeof *r->counts};
    r->head = (exi_record){r->name, hash, &r->count_part, 1};
    r->body = (exi_record){name, exi_hash(hash, r->counts, r->count_part.bytes), r->parts, count};
}

bool exi_job_keep_arrays(exi_job *job, const exi_store *store, const char *name, uint64_t hash,
                         const exi_array *arrays, size_t array_count)
{
    records r;
    describe(name, hash, arrays, array_count, &r);
    return exi_job_keep(job, store, &r.body) && exi_job_keep(job, store, &r.head);
}

exi_status exi_job_recall_arrays(exi_job *job, const exi_store *store, const char *name,
                                 uint64_t hash, exi_array *arrays, size_t array_count, bool *found)
{
    for (size_t i = 0; i < array_count; i++) {
        set_items(&arrays[i], NULL);
        arrays[i].count = 0;
    }
    records r;
    describe(name, hash, arrays, array_count, &r);
    exi_status status = exi_job_recall(job, store, &r.head, found);
    for (size_t i = 0; status == EXI_OK && *found && i < array_count; i++) {
        arrays[i].count = r.counts[i];
        set_items(&arrays[i], r.counts[i] ? exi_alloc_zero(r.counts[i], arrays[i].size) : NULL);
        if (r.counts[i] && !items_of(&arrays[i]))
            status = exi_fail_memory(job->error);
    }
    describe(name, hash, arrays, array_count, &r);
    if (status == EXI_OK && *found)
        status = exi_job_recall(job, store, &r.body, found);
    *found &= status == EXI_OK;
    for (size_t i = 0; !*found && i < array_count; i++) {
        free(items_of(&arrays[i]));
        set_items(&arrays[i], NULL);
        arrays[i].count = 0;
    }
    return status;
}
