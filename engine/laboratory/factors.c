/* A problem's form factors: sampled, partly replaced by exact ones, and made reciprocal.
 *
 * The exact factors are reciprocal already, and must not take on the noise of the rest. So only the
 * sampled part is balanced, each row of it to what the exact part leaves of 1. */
#include "engine/laboratory/problem.h"

#include "base/memory.h"
#include "engine/factors/count.h"
#include "engine/factors/distant.h"
#include "engine/factors/hemicube.h"
#include "engine/factors/pairs.h"
#include "engine/factors/reciprocity.h"

#include <string.h>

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

static double power_of(const exi_problem *problem, size_t row)
{
    const double *e = &problem->e[EXI_CHANNELS * row];
    return problem->weights[row] * (e[0] + e[1] + e[2]);
}

static double total_power(const exi_problem *problem)
{
    double power = 0;
    for (uint32_t i = 0; i < problem->info.rows; i++)
        power += power_of(problem, i);
    return power;
}

/* Marks the most powerful of the bright patches. The caller frees the marks. */
static bool *find_bright(const exi_problem *problem)
{
    const uint32_t rows = problem->info.rows;
    bool *bright = exi_alloc_zero(rows, sizeof *bright);
    const double power = total_power(problem);
    double area = 0;
    for (uint32_t i = 0; i < rows; i++)
        area += problem->weights[i];
    for (uint32_t marked = 0; bright && marked < problem->effort.bright_patches; marked++) {
        uint32_t best = EXI_NONE;
        for (uint32_t i = 0; i < rows; i++)
            if (!bright[i] &&
                power_of(problem, i) > bright_ratio * power / area * problem->weights[i] &&
                (best == EXI_NONE || power_of(problem, i) > power_of(problem, best)))
                best = i;
        if (best == EXI_NONE)
            break;
        bright[best] = true;
    }
    return bright;
}

static exi_status sample(exi_problem *problem, const bool *bright, exi_job *job)
{
    const exi_problem_effort *effort = &problem->effort;
    const bool by_rays = problem->options.form_factors == EXI_FACTORS_RAYS;
    const uint32_t rows = problem->info.rows;
    uint32_t *counts = exi_alloc_zero(problem->mesh.patches.count, sizeof *counts);
    if (!counts)
        return exi_fail_memory(job->error);
    const double power = total_power(problem);

    const double each = by_rays ? fmax(effort->rays / rows, effort->least_rays)
                                : fmax((double)effort->hemicubes / rows, 1);
    for (uint32_t i = 0; i < rows; i++) {
        const double share =
            power > 0 && !(by_rays && bright[i]) ? power_of(problem, i) / power : 0;
        counts[i] = (uint32_t)fmin(round(each * (1 + power_bonus * share * rows)), MOST_ROW_RAYS);
    }
    const uint64_t seed = exi_subseed(job->seed, SEED_SAMPLES);
    const uint32_t asked = problem->options.hemicube_resolution;
    const exi_status status =
        by_rays ? exi_factors_by_counting(problem->tracer, &problem->pieces, counts, seed, job,
                                          &problem->factors)
                : exi_factors_by_hemicube(problem->tracer, &problem->mesh.patches, counts,
                                          asked ? asked : effort->hemicube_resolution, seed, job,
                                          &problem->factors);
    free(counts);
    return status;
}

/* Sets the errors of `factors` plus `exact`, which may be NULL. `next` has room for each row. */
static void measure(const exi_problem *problem, const exi_sparse *exact, size_t *next,
                    double *reciprocity, double *row_sum)
{
    const exi_sparse *f = &problem->factors.f;
    const double *areas = problem->weights;
    memcpy(next, f->start, f->rows * sizeof *next);
    /* |a - b| = a + b - 2 min(a, b), so only the pairs that are there both ways need finding. */
    double all = 0, matched = 0;
    *row_sum = 0;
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
        *row_sum = fmax(*row_sum, fabs(sum + problem->factors.escape[i] - 1));
    }
    *reciprocity = all > 0 ? fabs(1 - matched / all) : 0;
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

static exi_status find_exact(exi_problem *problem, const bool *bright, exi_job *job,
                             exi_sparse *exact)
{
    if (problem->options.form_factors != EXI_FACTORS_RAYS)
        return exi_sparse_assemble(problem->info.rows, NULL, 0, exact, job->error);
    const exi_pair_settings settings = {bright, problem->effort.rays / RAYS_A_POINT,
                                        LEAST_PAIR_POINTS, exi_subseed(job->seed, SEED_PAIRS)};
    return exi_factors_take_pairs(problem->tracer, &problem->pieces, &settings, job,
                                  &problem->factors.f, exact);
}

static void add_even_sky(exi_problem *problem)
{
    const exi_scene *scene = problem->scene;
    for (size_t i = 0; !scene->sky_image && i < problem->info.rows; i++)
        for (int c = 0; c < EXI_CHANNELS && problem->weights[i] > 0; c++)
            problem->direct[EXI_CHANNELS * i + (size_t)c] +=
                EXI_PI * exi_axis(scene->sky, c) * problem->factors.escape[i];
    exi_problem_update_source(problem);
}

exi_status exi_problem_find_factors(exi_problem *problem, exi_job *job)
{
    exi_problem_info *info = &problem->info;
    bool *bright = find_bright(problem);
    size_t *next = exi_alloc(info->rows, sizeof *next);
    exi_sparse exact = {0};
    exi_job_span(job, 0, 0.6);
    exi_status status = bright && next ? sample(problem, bright, job) : exi_fail_memory(job->error);
    exi_job_span(job, 0.6, 0.85);
    if (status == EXI_OK) {
        /* What strayed onto hidden backs counts as an error in the sum. */
        exi_sparse_drop(&problem->factors.f, info->rows);
        status = find_exact(problem, bright, job, &exact);
    }
    exi_job_span(job, 0.85, 1);
    if (status == EXI_OK) {
        measure(problem, &exact, next, &info->raw_reciprocity_error, &info->raw_row_sum_error);
        fit_rows(&problem->factors, &exact);
        status = exi_factors_make_reciprocal(&problem->factors, problem->weights, job);
    }
    if (status == EXI_OK)
        status = merge(&problem->factors, &exact, job);
    if (status == EXI_OK) {
        measure(problem, NULL, next, &info->reciprocity_error, &info->row_sum_error);
        info->entries = problem->factors.f.start[info->rows];
        info->exact_pairs = exact.start[info->rows] / 2;
        add_even_sky(problem);
    }
    exi_sparse_free(&exact);
    free(bright);
    free(next);
    return status;
}

exi_status exi_problem_cluster(exi_problem *problem, exi_job *job)
{
    exi_sparse *near = &problem->factors.f;
    const exi_clusters *far = &problem->clusters;
    bool *bright = find_bright(problem);
    const exi_status status =
        bright ? exi_factors_cluster(&problem->pieces, bright, job, near, &problem->clusters)
               : exi_fail_memory(job->error);
    free(bright);
    problem->info.clusters = far->members.rows;
    if (problem->info.clusters > 0)
        problem->info.entries = near->start[near->rows] + far->links.start[far->links.rows] +
                                far->members.start[far->members.rows];
    return status;
}
