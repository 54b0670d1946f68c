/* A row is touched if a ray of it met a patch that has been replaced, or reaches the box of a
 * changed object. Its rays are made again to find that out, but only those that point at a box are
 * traced. A touched row is then traced with the same rays, so the choice adds no bias.
 *
 * One case is missed: a ray that reaches an object's new place only by way of a mirror. */
#include "engine/factors/carry.h"

#include "base/memory.h"
#include "base/shared.h"
#include "engine/factors/rays.h"

#include <string.h>

enum {
    ROWS_A_TASK = 256
};

typedef struct sorting {
    const exi_tracer *tracer;
    const exi_patches *patches;
    const uint8_t *strata;
    const exi_earlier_factors *before;
    const exi_changes *changes;
    uint8_t *again; /* for each row, its strata if it is touched */
} sorting;

/* How far along a ray the nearest box begins, or infinity. */
static float distance_to_boxes(const exi_changes *changes, exi_vec3 origin, exi_vec3 direction)
{
    const exi_vec3 inverse = exi_v3(1 / direction.x, 1 / direction.y, 1 / direction.z);
    float nearest = INFINITY;
    for (const exi_box *box = changes->boxes; box < changes->boxes + changes->box_count; box++) {
        const exi_vec3 a = exi_mul(exi_sub(box->low, origin), inverse),
                       b = exi_mul(exi_sub(box->high, origin), inverse);
        const float enter = exi_max(exi_largest(exi_min3(a, b)), 0),
                    leave = -exi_largest(exi_scale(exi_max3(a, b), -1));
        nearest = enter <= leave ? exi_min(nearest, enter) : nearest;
    }
    return nearest;
}

static bool reaches_a_box(const sorting *s, const exi_tracer *tracer, const exi_packet *packet)
{
    float distances[EXI_LANES], nearest = INFINITY;
    for (int i = 0; i < EXI_LANES; i++) {
        distances[i] = packet->reach[i] > 0
                           ? distance_to_boxes(s->changes, exi_lane(&packet->origin, i),
                                               exi_lane(&packet->direction, i))
                           : INFINITY;
        nearest = exi_min(nearest, distances[i]);
    }
    if (isinf(nearest))
        return false;
    exi_packet_hits hits;
    exi_trace_packet(tracer, packet, &hits);
    const uint8_t *lobes = exi_tracer_lobes(tracer);
    for (int i = 0; i < EXI_LANES; i++)
        if (!isinf(distances[i]) && (hits.side[i] == EXI_NONE || hits.t[i] >= distances[i] ||
                                     (lobes && lobes[hits.side[i] / 2])))
            return true;
    return false;
}

static bool is_touched(const sorting *s, uint32_t row)
{
    const exi_sparse *f = &s->before->factors->f;
    if (row >= f->rows || s->before->stale)
        return true;
    if (s->changes->box_count == 0)
        return false;
    for (size_t at = f->start[row]; at < f->start[row + 1]; at++)
        if (s->patches->area[f->column[at]] == 0)
            return true;
    /* The rays of cast_row in rays.c. */
    const uint32_t strata = s->strata[row];
    const uint64_t seed = exi_subseed(s->before->seed, row);
    const exi_portal_set none = {0};
    exi_bundle bundle;
    exi_surface_point points[EXI_LANES];
    exi_patch_sample(exi_tracer_scene(s->tracer), s->patches, row, seed, &bundle, points);
    for (uint32_t part = 0; part < strata * strata; part++) {
        exi_packet packet;
        float weights[EXI_LANES];
        exi_portal_aim(NULL, &none, EXI_NO_PORTAL, &bundle,
                       exi_cell_of(EXI_HEMISPHERE, strata, strata, part), exi_subseed(seed, part),
                       &packet, weights);
        if (reaches_a_box(s, exi_tracer_for_level(s->tracer, bundle.level), &packet))
            return true;
    }
    return false;
}

static bool sort_rows(void *context, exi_range rows)
{
    const sorting *s = context;
    for (size_t row = rows.begin; row < rows.end; row++)
        if (s->patches->area[row] > 0 && is_touched(s, (uint32_t)row))
            s->again[row] = s->strata[row];
    return true;
}

/* The earlier rows that still hold, among empty ones. */
static bool copy_kept_rows(const sorting *s, exi_factors *kept, uint32_t *count)
{
    const exi_factors *from = s->before->factors;
    const uint32_t rows = s->patches->count;
    const size_t entries = from->f.start[from->f.rows];
    *kept = (exi_factors){.f = {.rows = rows,
                                .start = exi_alloc_zero((size_t)rows + 1, sizeof *kept->f.start),
                                .column = exi_alloc(entries, sizeof *kept->f.column),
                                .value = exi_alloc(entries, sizeof *kept->f.value)},
                          .escape = exi_alloc(rows, sizeof *kept->escape),
                          .rays = exi_alloc_zero(rows, sizeof *kept->rays),
                          .sky = exi_alloc_zero(rows, sizeof *kept->sky)};
    exi_sparse *f = &kept->f;
    if (!f->start || !f->column || !f->value || !kept->escape || !kept->rays || !kept->sky)
        return false;
    for (uint32_t row = 0; row < rows; row++) {
        f->start[row + 1] = f->start[row];
        kept->escape[row] = 1;
        if (s->again[row] || s->patches->area[row] == 0)
            continue;
        for (size_t at = from->f.start[row]; at < from->f.start[row + 1]; at++) {
            f->column[f->start[row + 1]] = from->f.column[at];
            f->value[f->start[row + 1]++] = from->f.value[at];
        }
        const float escape = kept->escape[row] = from->escape[row];
        kept->rays[row] = from->rays[row];
        kept->sky[row] = from->sky ? from->sky[row] : exi_v3(escape, escape, escape);
        ++*count;
    }
    return true;
}

exi_status exi_factors_carry(const exi_tracer *tracer, const exi_patches *patches,
                             const uint8_t *strata, const exi_earlier_factors *before,
                             const exi_changes *changes, exi_job *job, exi_factors *factors,
                             uint32_t *kept)
{
    *factors = (exi_factors){0};
    *kept = 0;
    sorting s = {tracer, patches, strata, before, changes, exi_alloc_zero(patches->count, 1)};
    if (!s.again)
        return exi_fail_memory(job->error);
    exi_factors rest = {0};
    exi_status status = exi_parallel_shared(job, patches->count, ROWS_A_TASK, sort_rows, &s,
                                            &(exi_output){s.again, patches->count}, 1);
    if (status == EXI_OK && !copy_kept_rows(&s, &rest, kept))
        status = exi_fail_memory(job->error);
    if (status == EXI_OK)
        status = exi_factors_through_portals(tracer, patches, &rest,
                                             &(exi_guided_rows){.strata = s.again}, before->seed,
                                             job, factors);
    /* They went through no portal, and count as the others do. */
    for (uint32_t row = 0; status == EXI_OK && row < patches->count; row++)
        if (s.again[row])
            factors->rays[row] = EXI_LANES * (uint32_t)strata[row] * strata[row];
    exi_factors_free(&rest);
    free(s.again);
    return status;
}
