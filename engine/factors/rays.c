#include "engine/factors/rays.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/shared.h"
#include "engine/factors/histogram.h"
#include "engine/light/walk.h"

#include <string.h>

enum {
    ROWS_A_TASK = 64
};

typedef struct casting {
    const exi_tracer *tracer;
    const exi_patches *patches;
    const uint8_t *strata;
    uint64_t seed;
    exi_job *job;
    exi_histogram *histograms; /* one a thread */
    /* Each task writes its rows from the place that they would have if no two rays met one patch.
     */
    size_t *room_before, room;
    exi_factors *factors;
} casting;

/* Carries a ray on from its first hit. Returns its weight, and changes the slot that gets it. */
static float carry_on(const casting *c, uint32_t row, exi_walk walk, uint32_t *slot)
{
    const exi_sky *image = exi_tracer_scene(c->tracer)->sky_image;
    float coverage;
    if (!exi_walk_to_rest(c->tracer, EXI_LOBES_ONWARD, &walk, &coverage))
        return 0;
    if (walk.hit.side == EXI_NONE) {
        exi_vec3 *sky = &c->factors->sky[row];
        *sky = exi_add_scaled(
            *sky, image ? exi_mul(walk.weight, exi_sky_dome(image, walk.direction)) : walk.weight,
            1 / (float)c->factors->rays[row]);
        *slot = c->patches->count;
    } else if (walk.steps > 0) {
        *slot = exi_patch_at(c->patches, walk.hit.side, walk.hit.at);
    }
    /* One matrix serves all three channels, so a tint counts as its mean. */
    return coverage * exi_sum(walk.weight) / 3;
}

/* Counts one packet of a row. `seed` is its own. */
static void count_hits(const casting *c, uint32_t row, const exi_packet *packet,
                       const exi_packet_hits *hits, uint64_t seed, uint32_t *found,
                       exi_histogram *h)
{
    const uint8_t *lobes = exi_tracer_lobes(c->tracer);
    for (int i = 0; i < EXI_LANES; i++) {
        float weight = 1;
        if (c->factors->sky && (hits->side[i] == EXI_NONE || (lobes && lobes[hits->side[i] / 2]))) {
            const exi_hit hit = {hits->side[i], {hits->u[i], hits->v[i]}, hits->t[i]};
            weight = carry_on(c, row,
                              exi_walk_start(exi_tracer_scene(c->tracer), hit,
                                             exi_lane(&packet->direction, i),
                                             exi_subseed(seed, (uint32_t)i)),
                              &found[i]);
        }
        if (weight > 0)
            exi_histogram_add(h, found[i], weight);
    }
}

static void cast_row(const casting *c, uint32_t patch, exi_histogram *h)
{
    const uint32_t strata = c->strata[patch], cells = strata * strata;
    const uint64_t seed = exi_subseed(c->seed, patch);
    exi_bundle bundle;
    exi_surface_point points[EXI_LANES];
    exi_patch_sample(exi_tracer_scene(c->tracer), c->patches, patch, seed, &bundle, points);
    for (uint32_t first = 0; first < cells; first += EXI_BATCH) {
        const uint32_t count = cells - first < EXI_BATCH ? cells - first : EXI_BATCH;
        exi_packet packets[EXI_BATCH];
        exi_packet_hits hits[EXI_BATCH];
        uint32_t found[EXI_BATCH][EXI_LANES];
        for (uint32_t p = 0; p < count; p++) {
            exi_bundle_aim(&bundle, strata, first + p, seed, &packets[p]);
            exi_trace_to_patches(c->tracer, c->patches, &packets[p], &hits[p]);
        }
        exi_patches_at_hits(c->patches, hits, count, found);
        for (uint32_t p = 0; p < count; p++)
            count_hits(c, patch, &packets[p], &hits[p], exi_subseed(~seed, first + p), found[p], h);
    }
}

static bool cast_rows(void *context, exi_range range)
{
    const casting *c = context;
    exi_histogram *h = &c->histograms[range.thread];
    exi_sparse *f = &c->factors->f;
    if (!exi_histogram_prepare(h, f->rows))
        return false;
    size_t at = c->room_before[range.index];
    for (size_t row = range.begin; row < range.end; row++) {
        if (c->factors->rays[row] == 0) {
            c->factors->escape[row] = 1;
            continue;
        }
        cast_row(c, (uint32_t)row, h);
        at += f->start[row + 1] =
            exi_histogram_drain(h, 1 / (float)c->factors->rays[row], f->column + at, f->value + at,
                                &c->factors->escape[row]);
        exi_job_count_rays(c->job, c->factors->rays[row]);
    }
    return true;
}

/* Turns row lengths into starts, and closes the gaps between the tasks' rows. */
static void compact(const size_t *room_before, exi_sparse *f)
{
    for (uint32_t row = 0; row < f->rows; row++)
        f->start[row + 1] += f->start[row];
    for (size_t first = 0; first < f->rows; first += ROWS_A_TASK) {
        size_t end = first + ROWS_A_TASK < f->rows ? first + ROWS_A_TASK : f->rows;
        size_t from = room_before[first / ROWS_A_TASK], to = f->start[first];
        memmove(&f->column[to], &f->column[from], (f->start[end] - to) * sizeof *f->column);
        memmove(&f->value[to], &f->value[from], (f->start[end] - to) * sizeof *f->value);
    }
}

static bool allocate(casting *c)
{
    const uint32_t rows = c->patches->count;
    exi_factors *factors = c->factors;
    *factors = (exi_factors){
        .f = {.rows = rows, .start = exi_alloc_zero((size_t)rows + 1, sizeof(size_t))},
        .escape = exi_alloc_zero(rows, sizeof *factors->escape),
        .rays = exi_alloc(rows, sizeof *factors->rays)};
    c->histograms = exi_alloc_zero(c->job->threads, sizeof *c->histograms);
    c->room_before = exi_alloc(exi_range_count(rows, ROWS_A_TASK), sizeof *c->room_before);
    if (!factors->f.start || !factors->escape || !factors->rays || !c->histograms ||
        !c->room_before)
        return false;
    size_t room = 0;
    for (uint32_t row = 0; row < rows; row++) {
        if (row % ROWS_A_TASK == 0)
            c->room_before[row / ROWS_A_TASK] = room;
        uint32_t strata = c->patches->area[row] > 0 ? c->strata[row] : 0;
        factors->rays[row] = EXI_LANES * strata * strata;
        room += factors->rays[row] < rows ? factors->rays[row] : rows;
    }
    c->room = room;
    factors->f.column = exi_alloc_zero(room, sizeof *factors->f.column);
    factors->f.value = exi_alloc_zero(room, sizeof *factors->f.value);
    const bool plain = !exi_tracer_lobes(c->tracer) && !exi_tracer_scene(c->tracer)->sky_image;
    factors->sky = plain ? NULL : exi_alloc_zero(rows, sizeof *factors->sky);
    return factors->f.column && factors->f.value && (plain || factors->sky);
}

static exi_status cast(casting *c)
{
    const exi_factors *factors = c->factors;
    const size_t rows = factors->f.rows;
    const exi_output outputs[] = {{factors->f.start, (rows + 1) * sizeof *factors->f.start},
                                  {factors->f.column, c->room * sizeof *factors->f.column},
                                  {factors->f.value, c->room * sizeof *factors->f.value},
                                  {factors->escape, rows * sizeof *factors->escape},
                                  {factors->sky, rows * sizeof *factors->sky}};
    return exi_parallel_shared(c->job, rows, ROWS_A_TASK, cast_rows, c, outputs,
                               factors->sky ? 5 : 4);
}

exi_status exi_factors_by_rays(const exi_tracer *tracer, const exi_patches *patches,
                               const uint8_t *strata, uint64_t seed, exi_job *job,
                               exi_factors *factors)
{
    casting c = {tracer, patches, strata, seed, job, .factors = factors};
    exi_status status = allocate(&c) ? cast(&c) : exi_fail_memory(job->error);
    if (status == EXI_OK)
        compact(c.room_before, &factors->f);
    else
        exi_factors_free(factors);
    for (uint32_t i = 0; c.histograms && i < job->threads; i++)
        exi_histogram_free(&c.histograms[i]);
    free(c.histograms);
    free(c.room_before);
    return status;
}
