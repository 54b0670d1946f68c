/* Restoring reciprocity to sampled form factors, without spoiling their row sums.
 *
 * The rays of both patches estimate the one exchange area S_ij = A_i F_ij = A_j F_ji. Their pooled
 * estimate is all the hits over both patches' rays per area (Bekaert, "Hierarchical and Stochastic
 * Algorithms for Radiosity", 1999), so a small patch's dense rays outweigh a large one's sparse.
 *
 * Then S_ij becomes d_i S_ij d_j, with d chosen so that each row sums to its area again (Sinkhorn
 * and Knopp, "Concerning Nonnegative Matrices and Doubly Stochastic Matrices", 1967). The escape is
 * an estimate too, and is scaled by d_i like an exchange with one more patch whose d is 1. */
#include "engine/factors/factors.h"

#include "base/memory.h"
#include "base/parallel.h"

#include <math.h>

enum {
    TASK_ROWS = 256,
    /* Ordinary scenes balance in about ten rounds. Two unequal plates that see only each other
     * never do. */
    MOST_ROUNDS = 30
};

/* A row's last error goes to its diagonal, where this much moves no light that can be seen. */
static const double balance_tolerance = 1e-4;

typedef struct reciprocity {
    exi_factors *factors;
    const double *areas;
    exi_sparse transpose; /* of the sampled F */
    exi_sparse pooled;    /* S_ij / A_i, with an entry on the diagonal of each row that has area */
    double *scale;        /* d */
    double *sums;         /* of each scaled row, with its escape */
} reciprocity;

static double pooled_factor(const reciprocity *r, size_t i, size_t j, double f_ij, double f_ji)
{
    const double rays_i = r->factors->rays[i], rays_j = r->factors->rays[j];
    const double rays_on_area_i = rays_i + rays_j * r->areas[i] / r->areas[j];
    return rays_on_area_i > 0 ? (rays_i * f_ij + rays_j * f_ji) / rays_on_area_i : 0;
}

static uint32_t column_at(const exi_sparse *matrix, size_t row, size_t entry)
{
    return entry < matrix->start[row + 1] ? matrix->column[entry] : UINT32_MAX;
}

/* Merges row i of F, of its transpose and of the diagonal, leaving out patches without area.
 * Returns the number of entries, and writes them unless `column` is NULL. */
static size_t pool_row(const reciprocity *r, uint32_t i, uint32_t *column, float *value)
{
    const exi_sparse *f = &r->factors->f, *t = &r->transpose;
    if (!(r->areas[i] > 0))
        return 0;
    size_t count = 0, in_f = f->start[i], in_t = t->start[i];
    for (uint32_t diagonal = i;;) {
        const uint32_t from_f = column_at(f, i, in_f), from_t = column_at(t, i, in_t);
        uint32_t j = from_f < from_t ? from_f : from_t;
        if (diagonal <= j) {
            j = diagonal;
            diagonal = UINT32_MAX;
        }
        if (j == UINT32_MAX)
            return count;
        if (column && r->areas[j] > 0) {
            column[count] = j;
            value[count] = (float)pooled_factor(r, i, j, from_f == j ? f->value[in_f] : 0,
                                                from_t == j ? t->value[in_t] : 0);
        }
        count += r->areas[j] > 0;
        in_f += from_f == j;
        in_t += from_t == j;
    }
}

static bool count_rows(void *context, exi_range rows)
{
    const reciprocity *r = context;
    for (size_t i = rows.begin; i < rows.end; i++)
        r->pooled.start[i + 1] = pool_row(r, (uint32_t)i, NULL, NULL);
    return true;
}

static bool pool_rows(void *context, exi_range rows)
{
    const reciprocity *r = context;
    const exi_sparse *pooled = &r->pooled;
    for (size_t i = rows.begin; i < rows.end; i++) {
        float *values = pooled->value + pooled->start[i];
        const size_t count = pool_row(r, (uint32_t)i, pooled->column + pooled->start[i], values);
        double sum = 0;
        for (size_t k = 0; k < count; k++)
            sum += values[k];
        /* A row with no rays of its own knows only what the others saw of it; the rest escapes. */
        if (r->factors->rays[i] == 0 || sum == 0)
            r->factors->escape[i] = (float)fmax(1 - sum, 0);
        r->scale[i] = 1;
    }
    return true;
}

static exi_status pool(reciprocity *r, exi_job *job)
{
    exi_sparse *pooled = &r->pooled;
    exi_status status = exi_sparse_transpose(&r->factors->f, &r->transpose, job->error);
    if (status == EXI_OK)
        status = exi_parallel_quiet(job, pooled->rows, TASK_ROWS, count_rows, r);
    if (status != EXI_OK)
        return status;
    for (size_t i = 0; i < pooled->rows; i++)
        pooled->start[i + 1] += pooled->start[i];
    pooled->column = exi_alloc(pooled->start[pooled->rows], sizeof *pooled->column);
    pooled->value = exi_alloc(pooled->start[pooled->rows], sizeof *pooled->value);
    if (!pooled->column || !pooled->value)
        return exi_fail_memory(job->error);
    return exi_parallel_quiet(job, pooled->rows, TASK_ROWS, pool_rows, r);
}

static bool sum_rows(void *context, exi_range rows)
{
    const reciprocity *r = context;
    const exi_sparse *pooled = &r->pooled;
    for (size_t i = rows.begin; i < rows.end; i++) {
        double sum = r->factors->escape[i];
        for (size_t k = pooled->start[i]; k < pooled->start[i + 1]; k++)
            sum += pooled->value[k] * r->scale[pooled->column[k]];
        r->sums[i] = r->scale[i] * sum;
    }
    return true;
}

/* Finds `scale`, and leaves the row sums that go with it in `sums`. */
static exi_status balance(reciprocity *r, exi_job *job)
{
    const size_t rows = r->pooled.rows;
    for (int round = 1;; round++) {
        exi_status status = exi_parallel_quiet(job, rows, TASK_ROWS, sum_rows, r);
        if (status == EXI_OK)
            status = exi_job_progress(job, (double)round / MOST_ROUNDS);
        double worst = 0;
        for (size_t i = 0; status == EXI_OK && i < rows; i++)
            worst = fmax(worst, fabs(r->sums[i] - 1));
        if (worst <= balance_tolerance || round == MOST_ROUNDS)
            return status;
        /* An error that a row shares with the patches it sees needs a power of 1/2, and one that
         * is its own a power of 1. With 2/3, both fall to a third. */
        for (size_t i = 0; i < rows; i++)
            r->scale[i] /= cbrt(r->sums[i] * r->sums[i]);
    }
}

/* Applies the scale. Each exchange also shrinks by the excess of the fuller of its two rows, so no
 * row ends above 1, and the diagonal, which is its own mirror image, can take up what is left. */
static bool close_rows(void *context, exi_range rows)
{
    const reciprocity *r = context;
    const exi_sparse *pooled = &r->pooled;
    for (size_t i = rows.begin; i < rows.end; i++) {
        const double excess = r->sums[i] > 1 ? r->sums[i] : 1;
        float *escape = &r->factors->escape[i];
        *escape = (float)(*escape * r->scale[i] / excess);
        double sum = *escape;
        for (size_t k = pooled->start[i]; k < pooled->start[i + 1]; k++) {
            const uint32_t j = pooled->column[k];
            const double fuller = r->sums[j] > excess ? r->sums[j] : excess;
            pooled->value[k] = (float)(pooled->value[k] * r->scale[i] * r->scale[j] / fuller);
            sum += pooled->value[k];
        }
        if (sum < 1 && pooled->start[i] < pooled->start[i + 1])
            pooled->value[exi_sparse_seek(pooled, i, i)] += (float)(1 - sum);
    }
    return true;
}

exi_status exi_factors_make_reciprocal(exi_factors *factors, const double *areas, exi_job *job)
{
    const size_t rows = factors->f.rows;
    reciprocity r = {
        .factors = factors,
        .areas = areas,
        .pooled = {.rows = factors->f.rows, .start = exi_alloc_zero(rows + 1, sizeof(size_t))},
        .scale = exi_alloc(rows, sizeof(double)),
        .sums = exi_alloc(rows, sizeof(double))};
    exi_status status =
        r.pooled.start && r.scale && r.sums ? pool(&r, job) : exi_fail_memory(job->error);
    exi_sparse_free(&r.transpose);
    if (status == EXI_OK)
        status = balance(&r, job);
    if (status == EXI_OK)
        status = exi_parallel_quiet(job, rows, TASK_ROWS, close_rows, &r);
    if (status == EXI_OK) {
        exi_sparse sampled = factors->f;
        factors->f = r.pooled;
        r.pooled = sampled;
    }
    exi_sparse_free(&r.pooled);
    free(r.scale);
    free(r.sums);
    return status;
}

void exi_factors_free(exi_factors *factors)
{
    exi_sparse_free(&factors->f);
    free(factors->escape);
    free(factors->rays);
    *factors = (exi_factors){0};
}
