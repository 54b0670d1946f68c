#include "engine/factors/tally.h"

#include "base/memory.h"
#include "base/parallel.h"

#include <string.h>

/* Enough tasks to share out, even when a few rows hold all the work. */
enum {
    TASKS = 512
};

/* The entries of one task's rows. */
typedef struct batch {
    uint32_t *column;
    float *value;
    size_t count, column_room, value_room;
} batch;

typedef struct collector {
    exi_row_maker *make;
    void *context;
    exi_histogram *tallies; /* one a thread */
    batch *batches;
    exi_factors *factors;
} collector;

static bool make_rows(void *context, exi_range range)
{
    const collector *c = context;
    exi_factors *factors = c->factors;
    exi_histogram *tally = &c->tallies[range.thread];
    batch *b = &c->batches[range.index];
    if (!exi_histogram_prepare(tally, factors->f.rows))
        return false;
    for (size_t row = range.begin; row < range.end; row++) {
        factors->rays[row] = c->make(c->context, (uint32_t)row, range.thread, tally);
        const size_t room = b->count + exi_histogram_count(tally) + 1;
        if (!exi_reserve(&b->column, &b->column_room, room, sizeof *b->column) ||
            !exi_reserve(&b->value, &b->value_room, room, sizeof *b->value))
            return false;
        b->count += factors->f.start[row + 1] = exi_histogram_drain(
            tally, 1, b->column + b->count, b->value + b->count, &factors->escape[row]);
        if (factors->rays[row] == 0)
            factors->escape[row] = 1;
    }
    return true;
}

/* Frees each batch as it is copied, so that F is never held twice. */
static bool join(batch *batches, size_t count, exi_sparse *f)
{
    for (size_t row = 0; row < f->rows; row++)
        f->start[row + 1] += f->start[row];
    f->column = exi_alloc(f->start[f->rows], sizeof *f->column);
    f->value = exi_alloc(f->start[f->rows], sizeof *f->value);
    if (!f->column || !f->value)
        return false;
    for (size_t i = 0, at = 0; i < count; i++) {
        batch *b = &batches[i];
        if (b->count > 0) {
            memcpy(f->column + at, b->column, b->count * sizeof *b->column);
            memcpy(f->value + at, b->value, b->count * sizeof *b->value);
        }
        at += b->count;
        free(b->column);
        free(b->value);
        b->column = NULL;
        b->value = NULL;
    }
    return true;
}

exi_status exi_factors_from_rows(uint32_t rows, exi_row_maker *make, void *context, exi_job *job,
                                 exi_factors *factors)
{
    const size_t grain = rows / TASKS + 1, tasks = exi_range_count(rows, grain);
    *factors = (exi_factors){
        .f = {.rows = rows, .start = exi_alloc_zero((size_t)rows + 1, sizeof(size_t))},
        .escape = exi_alloc(rows, sizeof(float)),
        .rays = exi_alloc(rows, sizeof(uint32_t))};
    collector c = {make, context, exi_alloc_zero(job->threads, sizeof(exi_histogram)),
                   exi_alloc_zero(tasks, sizeof(batch)), factors};
    const bool ready =
        factors->f.start && factors->escape && factors->rays && c.tallies && c.batches;
    exi_status status =
        ready ? exi_parallel(job, rows, grain, make_rows, &c) : exi_fail_memory(job->error);
    if (status == EXI_OK && !join(c.batches, tasks, &factors->f))
        status = exi_fail_memory(job->error);
    for (size_t i = 0; c.batches && i < tasks; i++) {
        free(c.batches[i].column);
        free(c.batches[i].value);
    }
    for (size_t i = 0; c.tallies && i < job->threads; i++)
        exi_histogram_free(&c.tallies[i]);
    free(c.batches);
    free(c.tallies);
    if (status != EXI_OK)
        exi_factors_free(factors);
    return status;
}
