/* Form factors are sampled, partly replaced by exact ones, and made reciprocal.
 *
 * The exact factors are reciprocal already, and must not take on the noise of the rest. So only the
 * sampled part is balanced, each row of it to what the exact part leaves of 1. */
#include "engine/factors/balanced.h"

#include "base/memory.h"
#include "engine/factors/count.h"
#include "engine/factors/hemicube.h"
#include "engine/factors/pairs.h"
#include "engine/factors/reciprocity.h"
#include "solvers/solver.h"

enum {
    MOST_ROW_RAYS = 1 << 22,
    RAYS_A_POINT = 8, /* exact pairs get a point for this many rays in the budget */
    LEAST_PAIR_POINTS = 32,
    SEED_SAMPLES = 103,
    SEED_PAIRS
};

/* A patch is bright if its e is this many times the mean. */
static const double bright_ratio = 8;

/* Rows share this much more than the budget in proportion to the power that they start with. */
static const double power_bonus = 0.25;

static double power_of(const exi_sources *s, size_t row)
{
    const double *e = &s->e[EXI_CHANNELS * row];
    return s->pieces->area[row] * (e[0] + e[1] + e[2]);
}

static double total_power(const exi_sources *s)
{
    double power = 0;
    for (uint32_t i = 0; i < s->rows; i++)
        power += power_of(s, i);
    return power;
}

bool *exi_find_bright(const exi_sources *s, uint32_t most)
{
    const uint32_t rows = s->rows;
    bool *bright = exi_alloc_zero(rows, sizeof *bright);
    const double power = total_power(s);
    double area = 0;
    for (uint32_t i = 0; i < rows; i++)
        area += s->pieces->area[i];
    for (uint32_t marked = 0; bright && marked < most; marked++) {
        uint32_t best = EXI_NONE;
        for (uint32_t i = 0; i < rows; i++)
            if (!bright[i] && power_of(s, i) > bright_ratio * power / area * s->pieces->area[i] &&
                (best == EXI_NONE || power_of(s, i) > power_of(s, best)))
                best = i;
        if (best == EXI_NONE)
            break;
        bright[best] = true;
    }
    return bright;
}

static exi_status sample(const exi_tracer *tracer, const exi_sources *s,
                         const exi_factor_effort *effort, const bool *bright, exi_job *job,
                         exi_factors *factors)
{
    const bool by_rays = effort->method == EXI_FACTORS_RAYS;
    const uint32_t rows = s->rows;
    uint32_t *counts = exi_alloc_zero(s->pieces->patches->count, sizeof *counts);
    if (!counts)
        return exi_fail_memory(job->error);
    const double power = total_power(s);

    const double each = by_rays ? fmax(effort->rays / rows, effort->least_rays)
                                : fmax((double)effort->hemicubes / rows, 1);
    for (uint32_t i = 0; i < rows; i++) {
        const double share = power > 0 && !(by_rays && bright[i]) ? power_of(s, i) / power : 0;
        counts[i] = (uint32_t)fmin(round(each * (1 + power_bonus * share * rows)), MOST_ROW_RAYS);
    }
    const uint64_t seed = exi_subseed(job->seed, SEED_SAMPLES);
    const exi_status status =
        by_rays ? exi_factors_by_counting(tracer, s->pieces, counts, seed, job, factors)
                : exi_factors_by_hemicube(tracer, s->pieces->patches, counts,
                                          effort->hemicube_resolution, seed, job, factors);
    free(counts);
    return status;
}

/* The errors of `factors` plus `exact`, which may be NULL. */
static bool measure(const exi_factors *factors, const exi_sparse *exact, const double *areas,
                    exi_factor_errors *errors)
{
    const exi_sparse *f = &factors->f;
    size_t *next = exi_duplicate(f->start, f->rows, sizeof *next);
    if (!next)
        return false;
    /* |a - b| = a + b - 2 min(a, b), so only the pairs that are there both ways need finding. */
    double all = 0, matched = 0, area = 0;
    *errors = (exi_factor_errors){0};
    for (size_t i = 0; i < f->rows; i++) {
        const double known = exact ? exi_sparse_row_sum(exact, i) : 0;
        double sum = known;
        matched += areas[i] * known;
        for (size_t k = f->start[i]; k < f->start[i + 1]; k++) {
            const size_t j = f->column[k], end = f->start[j + 1];
            sum += f->value[k];
            if (j < i)
                continue;
            while (next[j] < end && f->column[next[j]] < i)
                next[j]++;
            if (next[j] < end && f->column[next[j]] == i) {
                const double there = areas[i] * f->value[k], back = areas[j] * f->value[next[j]];
                matched += (j == i ? 1 : 2) * (there < back ? there : back);
            }
        }
        all += areas[i] * sum;
        const double off = areas[i] > 0 ? fabs(sum + factors->escape[i] - 1) : 0;
        errors->row_sum = fmax(errors->row_sum, off);
        errors->mean_row_sum += areas[i] * off;
        area += areas[i];
    }
    errors->mean_row_sum /= area > 0 ? area : 1;
    errors->reciprocity = all > 0 ? fabs(1 - matched / all) : 0;
    free(next);
    return true;
}

bool exi_factors_measure(const exi_factors *factors, const double *areas, exi_factor_errors *errors)
{
    return measure(factors, NULL, areas, errors);
}

static void fit_rows(exi_factors *factors, const exi_sparse *exact)
{
    const exi_sparse *f = &factors->f;
    for (size_t i = 0; i < f->rows; i++) {
        const double sum = exi_sparse_row_sum(f, i) + factors->escape[i];
        const double left = fmax(1 - exi_sparse_row_sum(exact, i), 0);
        const double scale = sum > 0 ? left / sum : 0;
        factors->escape[i] = (float)(factors->escape[i] * scale);
        for (size_t k = f->start[i]; k < f->start[i + 1]; k++)
            f->value[k] = (float)(f->value[k] * scale);
    }
}

/* Appends row i of a + b, without zeros. The two never share a place. What the row and its escape
 * lack of 1 goes to the diagonal, which a has whenever the patch has area. */
static void merge_row(const exi_factors *a, const exi_sparse *b, size_t i, exi_sparse *sum)
{
    /* Less than this is the rounding of floats, and would only clutter the diagonal. */
    const double least_lack = 1e-7;
    const exi_sparse *f = &a->f;
    const double lack = 1 - exi_sparse_row_sum(f, i) - exi_sparse_row_sum(b, i) - a->escape[i];
    size_t at = sum->start[i], in_f = f->start[i], in_b = b->start[i];
    while (in_f < f->start[i + 1] || in_b < b->start[i + 1]) {
        const bool from_f = in_b == b->start[i + 1] ||
                            (in_f < f->start[i + 1] && f->column[in_f] < b->column[in_b]);
        sum->column[at] = from_f ? f->column[in_f] : b->column[in_b];
        sum->value[at] = from_f ? f->value[in_f++] : b->value[in_b++];
        if (sum->column[at] == i && lack > least_lack)
            sum->value[at] += (float)lack;
        at += sum->value[at] > 0;
    }
    sum->start[i + 1] = at;
}

static exi_status merge(exi_factors *factors, const exi_sparse *exact, exi_job *job)
{
    const uint32_t rows = exact->rows;
    const size_t most = factors->f.start[rows] + exact->start[rows];
    exi_sparse sum = {.rows = rows,
                      .start = exi_alloc_zero((size_t)rows + 1, sizeof(size_t)),
                      .column = exi_alloc(most, sizeof(uint32_t)),
                      .value = exi_alloc(most, sizeof(float))};
    if (!sum.start || !sum.column || !sum.value) {
        exi_sparse_free(&sum);
        return exi_fail_memory(job->error);
    }
    for (size_t i = 0; i < rows; i++)
        merge_row(factors, exact, i, &sum);
    exi_sparse_free(&factors->f);
    factors->f = sum;
    return EXI_OK;
}

exi_status exi_factors_balanced(const exi_tracer *tracer, const exi_sources *s,
                                const exi_factor_effort *effort, exi_job *job, exi_factors *factors,
                                exi_factor_record *record)
{
    const double *areas = s->pieces->area;
    bool *bright = exi_find_bright(s, effort->bright_patches);
    const exi_pair_settings pairs = {bright, effort->rays / RAYS_A_POINT, LEAST_PAIR_POINTS,
                                     exi_subseed(job->seed, SEED_PAIRS)};
    exi_sparse exact = {0};
    *factors = (exi_factors){0};
    exi_job_span(job, 0, 0.6);
    exi_status status =
        bright ? sample(tracer, s, effort, bright, job, factors) : exi_fail_memory(job->error);
    exi_job_span(job, 0.6, 0.85);
    if (status == EXI_OK) {
        /* What strayed onto hidden backs counts as an error in the sum. */
        exi_sparse_drop(&factors->f, s->rows);
        status = effort->method == EXI_FACTORS_RAYS
                     ? exi_factors_take_pairs(tracer, s->pieces, &pairs, job, factors, &exact)
                     : exi_sparse_assemble(s->rows, NULL, 0, &exact, job->error);
    }
    exi_job_span(job, 0.85, 1);
    if (status == EXI_OK && !measure(factors, &exact, areas, &record->sampled))
        status = exi_fail_memory(job->error);
    if (status == EXI_OK) {
        record->exact_pairs = exact.start[s->rows] / 2;
        fit_rows(factors, &exact);
        status = exi_factors_make_reciprocal(factors, areas, job);
    }
    if (status == EXI_OK)
        status = merge(factors, &exact, job);
    if (status == EXI_OK && !measure(factors, NULL, areas, &record->used))
        status = exi_fail_memory(job->error);
    exi_sparse_free(&exact);
    free(bright);
    return status;
}
