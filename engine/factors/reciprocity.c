/* The rays of both patches estimate the one exchange area S_ij = A_i F_ij = A_j F_ji. Their pooled
 * estimate is all the hits over both patches' rays per area (Bekaert, "Hierarchical and Stochastic
 * Algorithms for Radiosity", 1999), so a small patch's dense rays outweigh a large one's sparse.
 *
 * Then S_ij becomes d_i S_ij d_j, with d chosen so that each row has its own total again (Sinkhorn
 * and Knopp, "Concerning Nonnegative Matrices and Doubly Stochastic Matrices", 1967). The escape is
 * an estimate too, and is scaled by d_i like an exchange with one more patch whose d is 1. */
#include "engine/factors/reciprocity.h"

#include "base/memory.h"
#include "base/parallel.h"

#include <math.h>
#include <string.h>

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
    double *density;      /* rays over area */
    double *totals;       /* of each sampled row, with its escape */
    double *scale;        /* d */
    double *fullness;     /* each scaled row's sum, with its escape, over its total */
} reciprocity;

/* Where a row would start if F, its transpose and the diagonal had no place in common. */
static size_t room_before(const reciprocity *r, size_t row)
{
    return r->factors->f.start[row] + r->transpose.start[row] + row;
}

/* Merges row i of F, of its transpose and of the diagonal, leaving out patches without area.
 * Returns the number of entries. Which list comes next cannot be predicted, so nothing branches on
 * it. */
static size_t pool_row(const reciprocity *r, uint32_t i, uint32_t *column, float *value)
{
    const exi_sparse *f = &r->factors->f, *t = &r->transpose;
    const size_t f_end = f->start[i + 1], t_end = t->start[i + 1];
    const double rays = r->factors->rays[i], area = r->areas[i];
    size_t count = 0, in_f = f->start[i], in_t = t->start[i];
    for (uint32_t diagonal = i; in_f < f_end || in_t < t_end || diagonal == i;) {
        const uint32_t from_f = in_f < f_end ? f->column[in_f] : UINT32_MAX;
        const uint32_t from_t = in_t < t_end ? t->column[in_t] : UINT32_MAX;
        const uint32_t listed = from_f < from_t ? from_f : from_t;
        const uint32_t j = diagonal < listed ? diagonal : listed;
        const float f_ij[2] = {0, in_f < f_end ? f->value[in_f] : 0};
        const float f_ji[2] = {0, in_t < t_end ? t->value[in_t] : 0};
        const double hits =
            rays * f_ij[from_f == j] + r->factors->rays[j] * (double)f_ji[from_t == j];
        const double rays_on_area = rays + r->density[j] * area;
        column[count] = j;
        value[count] = rays_on_area > 0 ? (float)(hits / rays_on_area) : 0;
        count += r->areas[j] > 0;
        in_f += from_f == j;
        in_t += from_t == j;
        diagonal = j == i ? UINT32_MAX : diagonal;
    }
    return count;
}

/* Leaves each row's length in the place of the next one's start. */
static bool pool_rows(void *context, exi_range rows)
{
    const reciprocity *r = context;
    const exi_sparse *f = &r->factors->f, *pooled = &r->pooled;
    size_t at = room_before(r, rows.begin);
    for (size_t i = rows.begin; i < rows.end; i++) {
        const size_t count =
            r->areas[i] > 0 ? pool_row(r, (uint32_t)i, pooled->column + at, pooled->value + at) : 0;
        double sum = 0;
        for (size_t k = 0; k < count; k++)
            sum += pooled->value[at++];
        pooled->start[i + 1] = count;
        float *escape = &r->factors->escape[i];
        r->totals[i] = r->factors->rays[i] ? exi_sparse_row_sum(f, i) + *escape : 1;
        /* A row with no rays of its own knows only what the others saw of it; the rest escapes. */
        if (r->factors->rays[i] == 0 || sum == 0)
            *escape = (float)fmax(r->totals[i] - sum, 0);
        r->scale[i] = r->totals[i] > 0;
    }
    return true;
}

static exi_status pool(reciprocity *r, exi_job *job)
{
    exi_sparse *pooled = &r->pooled;
    exi_status status = exi_sparse_transpose(&r->factors->f, &r->transpose, job->error);
    if (status != EXI_OK)
        return status;
    for (size_t i = 0; i < pooled->rows; i++)
        r->density[i] = r->areas[i] > 0 ? r->factors->rays[i] / r->areas[i] : 0;
    pooled->column = exi_alloc(room_before(r, pooled->rows), sizeof *pooled->column);
    pooled->value = exi_alloc(room_before(r, pooled->rows), sizeof *pooled->value);
    if (!pooled->column || !pooled->value)
        return exi_fail_memory(job->error);
    status = exi_parallel_quiet(job, pooled->rows, TASK_ROWS, pool_rows, r);
    for (size_t i = 0; i < pooled->rows; i++)
        pooled->start[i + 1] += pooled->start[i];
    for (size_t i = 0; status == EXI_OK && i < pooled->rows; i += TASK_ROWS) {
        const size_t end = i + TASK_ROWS < pooled->rows ? i + TASK_ROWS : pooled->rows;
        const size_t from = room_before(r, i), to = pooled->start[i];
        memmove(pooled->column + to, pooled->column + from,
                (pooled->start[end] - to) * sizeof *pooled->column);
        memmove(pooled->value + to, pooled->value + from,
                (pooled->start[end] - to) * sizeof *pooled->value);
    }
    return status;
}

static bool sum_rows(void *context, exi_range rows)
{
    const reciprocity *r = context;
    const uint32_t *column = r->pooled.column;
    const float *value = r->pooled.value;
    for (size_t i = rows.begin; i < rows.end; i++) {
        double sums[4] = {r->factors->escape[i]}; /* so that no addition waits for the last */
        size_t k = r->pooled.start[i];
        for (; k + 4 <= r->pooled.start[i + 1]; k += 4)
            for (size_t lane = 0; lane < 4; lane++)
                sums[lane] += value[k + lane] * r->scale[column[k + lane]];
        for (; k < r->pooled.start[i + 1]; k++)
            sums[0] += value[k] * r->scale[column[k]];
        const double sum = r->scale[i] * (sums[0] + sums[1] + sums[2] + sums[3]);
        r->fullness[i] = sum > 0 ? sum / r->totals[i] : 1;
    }
    return true;
}

/* Finds `scale`, and leaves the `fullness` that goes with it. */
static exi_status balance(reciprocity *r, exi_job *job)
{
    const size_t rows = r->pooled.rows;
    for (int round = 1;; round++) {
        exi_status status = exi_parallel_quiet(job, rows, TASK_ROWS, sum_rows, r);
        if (status == EXI_OK)
            status = exi_job_progress(job, (double)round / MOST_ROUNDS);
        double worst = 0;
        for (size_t i = 0; status == EXI_OK && i < rows; i++)
            worst = fmax(worst, fabs(r->fullness[i] - 1) * r->totals[i]);
        if (worst <= balance_tolerance || round == MOST_ROUNDS)
            return status;
        /* An error that a row shares with the patches it sees needs a power of 1/2, and one that
         * is its own a power of 1. With 2/3, both fall to a third. */
        for (size_t i = 0; i < rows; i++)
            r->scale[i] /= cbrt(r->fullness[i] * r->fullness[i]);
    }
}

/* Applies the scale. Each exchange also shrinks by the excess of the fuller of its two rows, so no
 * row ends above its total, and the diagonal, which is its own mirror image, can take up the rest.
 */
static bool close_rows(void *context, exi_range rows)
{
    const reciprocity *r = context;
    const exi_sparse *pooled = &r->pooled;
    for (size_t i = rows.begin; i < rows.end; i++) {
        const double excess = r->fullness[i] > 1 ? r->fullness[i] : 1;
        float *escape = &r->factors->escape[i];
        *escape = (float)(*escape * r->scale[i] / excess);
        double sum = *escape;
        for (size_t k = pooled->start[i]; k < pooled->start[i + 1]; k++) {
            const uint32_t j = pooled->column[k];
            const double fuller = r->fullness[j] > excess ? r->fullness[j] : excess;
            pooled->value[k] = (float)(pooled->value[k] * r->scale[i] * r->scale[j] / fuller);
            sum += pooled->value[k];
        }
        if (sum < r->totals[i] && pooled->start[i] < pooled->start[i + 1])
            pooled->value[exi_sparse_seek(pooled, i, i)] += (float)(r->totals[i] - sum);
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
        .density = exi_alloc(rows, sizeof(double)),
        .totals = exi_alloc(rows, sizeof(double)),
        .fullness = exi_alloc(rows, sizeof(double))};
    exi_status status = r.pooled.start && r.scale && r.density && r.totals && r.fullness
                            ? pool(&r, job)
                            : exi_fail_memory(job->error);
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
    free(r.density);
    free(r.totals);
    free(r.fullness);
    return status;
}
