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
    exi_tally *tallies; /* one a thread */
    batch *batches;
    exi_factors *factors;
} collector;

/* Moves the sums that one word of `used` marks into the batch. */
static bool drain_word(exi_tally *tally, uint32_t word, batch *b)
{
    if (!exi_reserve(&b->column, &b->column_room, b->count + 64, sizeof *b->column) ||
        !exi_reserve(&b->value, &b->value_room, b->count + 64, sizeof *b->value))
        return false;
    size_t count = b->count;
    for (uint64_t bits = tally->used[word]; bits; bits &= bits - 1) {
        const uint32_t slot = 64 * word + (uint32_t)__builtin_ctzll(bits);
        b->column[count] = slot;
        b->value[count] = (float)tally->sums[slot];
        count += b->value[count] > 0;
        tally->sums[slot] = 0;
    }
    b->count = count;
    tally->used[word] = 0;
    return true;
}

static bool make_rows(void *context, exi_range range)
{
    const collector *c = context;
    exi_factors *factors = c->factors;
    const size_t rows = factors->f.rows;
    exi_tally *tally = &c->tallies[range.thread];
    batch *b = &c->batches[range.index];
    if (!tally->sums)
        *tally = (exi_tally){exi_alloc_zero(rows + 1, sizeof(double)),
                             exi_alloc_zero(rows / 64 + 1, sizeof(uint64_t)),
                             exi_alloc_zero(rows / 4096 + 1, sizeof(uint64_t))};
    if (!tally->sums || !tally->used || !tally->used_words)
        return false;
    for (size_t row = range.begin; row < range.end; row++) {
        factors->rays[row] = c->make(c->context, (uint32_t)row, range.thread, tally);
        factors->escape[row] = factors->rays[row] ? (float)tally->sums[rows] : 1;
        tally->sums[rows] = 0;
        const size_t before = b->count;
        for (uint32_t top = 0; top <= rows / 4096; top++)
            for (uint64_t *words = &tally->used_words[top]; *words; *words &= *words - 1)
                if (!drain_word(tally, 64 * top + (uint32_t)__builtin_ctzll(*words), b))
                    return false;
        factors->f.start[row + 1] = b->count - before;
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
    collector c = {make, context, exi_alloc_zero(job->threads, sizeof(exi_tally)),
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
    for (size_t i = 0; c.tallies && i < job->threads; i++) {
        free(c.tallies[i].sums);
        free(c.tallies[i].used);
        free(c.tallies[i].used_words);
    }
    free(c.batches);
    free(c.tallies);
    if (status != EXI_OK)
        exi_factors_free(factors);
    return status;
}
