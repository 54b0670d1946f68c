/* A bake makes the same sequence of them each time, so a loop is known by its stage and its number
 * there. A resumed bake does the quick steps between them again. */
#include "base/shared.h"

#include "base/memory.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    MOST_OUTPUTS = 8,
    /* A checkpoint can be taken after each slice. */
    MOST_SLICES = 32,
    RANGES_A_SLICE = 512
};

/* Past the first interval, a finished loop is saved if it took this share of an interval. */
static const double WORTH_SAVING = 0.05;

typedef struct loop {
    exi_job *job;
    size_t count, grain, ranges;
    exi_task *task;
    void *context;
    struct {
        uint64_t ranges, rays;
    } done;
    size_t end; /* of the slice in hand */
    char name[48];
    exi_output parts[1 + MOST_OUTPUTS]; /* `done`, then the outputs */
    exi_record record;
} loop;

/* This rank's ranges are every so many from the start of the slice. */
static bool run_own_range(void *context, exi_range own)
{
    const loop *l = context;
    const size_t index = l->done.ranges + own.index * l->job->farm.ranks + l->job->farm.rank;
    const size_t end = index + 1 < l->ranges ? (index + 1) * l->grain : l->count;
    return index >= l->end ||
           l->task(l->context, (exi_range){index * l->grain, end, index, own.thread});
}

/* Ranks that differ in their input, or in their processors' rounding, would merge nonsense. */
static exi_status check_agreement(exi_job *job, uint64_t hash)
{
    uint64_t bits[2] = {hash, ~hash};
    exi_status status = exi_job_merge(job, &(exi_output){bits, sizeof bits}, 1);
    if (status != EXI_OK || !(bits[0] & bits[1]))
        return status;
    return exi_fail(job->error, EXI_ERROR_INPUT,
                    "the farm's ranks disagree: they need the same files, options, version and "
                    "kind of processor");
}

/* Moves the rays that the ranks counted since `before` into the loop's own count. */
static exi_status collect_rays(loop *l, uint64_t before)
{
    exi_job *job = l->job;
    uint64_t *rays = exi_alloc_zero(job->farm.ranks, sizeof *rays);
    if (!rays)
        return exi_fail_memory(job->error);
    rays[job->farm.rank] = atomic_exchange(&job->rays, before) - before;
    exi_status status = exi_job_merge(job, &(exi_output){rays, job->farm.ranks * sizeof *rays}, 1);
    for (uint32_t rank = 0; rank < job->farm.ranks; rank++)
        l->done.rays += rays[rank];
    free(rays);
    return status;
}

/* Merges the outputs if the loop is finished or a checkpoint is due, and saves the checkpoint. */
static exi_status end_slice(loop *l, double began)
{
    exi_job *job = l->job;
    const bool finished = l->done.ranges == l->ranges;
    const double now = exi_clock(), interval = job->checkpoint_seconds;
    bool due = job->checkpoints && job->farm.rank == 0 &&
               (finished ? now - job->began >= interval && now - began >= WORTH_SAVING * interval
                         : now - job->last_saved >= interval);
    exi_status status = exi_job_merge(job, &(exi_output){&due, sizeof due}, 1);
    if (status == EXI_OK && (due || finished))
        status = exi_job_merge(job, l->parts + 1, l->record.part_count - 1);
    if (status != EXI_OK || !due)
        return status;
    if (!exi_job_keep(job, job->checkpoints, &l->record))
        job->checkpoint_seconds = INFINITY;
    job->last_saved = exi_clock();
    return EXI_OK;
}

static exi_status run_slices(loop *l)
{
    exi_job *job = l->job;
    const double from = job->span_from, to = job->span_to, began = exi_clock();
    const size_t least = (size_t)RANGES_A_SLICE * job->farm.ranks;
    const size_t slice = l->ranges / MOST_SLICES > least ? l->ranges / MOST_SLICES : least;
    exi_status status = EXI_OK;
    while (status == EXI_OK && l->done.ranges < l->ranges) {
        l->end = l->ranges - l->done.ranges < 2 * slice ? l->ranges : l->done.ranges + slice;
        exi_job_span(job, from + (to - from) * (double)l->done.ranges / (double)l->ranges,
                     from + (to - from) * (double)l->end / (double)l->ranges);
        const uint64_t rays = atomic_load(&job->rays);
        const double start = exi_clock();
        status = exi_parallel(job, exi_range_count(l->end - l->done.ranges, job->farm.ranks), 1,
                              run_own_range, l);
        job->shared_seconds += exi_clock() - start;
        l->done.ranges = l->end;
        if (status == EXI_OK)
            status = collect_rays(l, rays);
        if (status == EXI_OK)
            status = end_slice(l, began);
    }
    exi_job_span(job, from, to);
    return status;
}

exi_status exi_parallel_shared(exi_job *job, size_t count, size_t grain, exi_task *task,
                               void *context, const exi_output *outputs, size_t output_count)
{
    if (output_count > MOST_OUTPUTS)
        return exi_fail(job->error, EXI_ERROR_INTERNAL, "a loop has too many outputs");
    loop l = {job, count, grain, exi_range_count(count, grain), task, .context = context};
    exi_stage *stage = &job->stages[job->stage];
    const uint64_t shape[] = {job->stage, ++stage->loops, job->part, count, grain};
    snprintf(l.name, sizeof l.name, job->part ? "loop-%s-%u-%u" : "loop-%s-%u",
             stage->name ? stage->name : "", stage->loops, job->part);
    for (char *space; (space = strchr(l.name, ' '));)
        *space = '-';
    l.record =
        (exi_record){l.name, exi_hash(job->hash, shape, sizeof shape), l.parts, 1 + output_count};
    l.parts[0] = (exi_output){&l.done, sizeof l.done};
    for (size_t i = 0; i < output_count; i++)
        l.parts[1 + i] = outputs[i];

    bool resumed = false;
    exi_status status = check_agreement(job, l.record.hash);
    if (status == EXI_OK)
        status = exi_job_recall(job, job->checkpoints, &l.record, &resumed);
    job->resumed_loops += resumed;
    if (status == EXI_OK)
        status = run_slices(&l);
    exi_job_count_rays(job, l.done.rays);
    return status;
}
