/* A few steps of the Lanczos process give a tridiagonal matrix whose extreme eigenvalues, found by
 * LAPACK, close in on those of A. The last component of each eigenvector bounds its error (Parlett,
 * "The Symmetric Eigenvalue Problem", 1980). */
#include "solvers/spectrum.h"

#include "base/memory.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

/* OpenBLAS has all of LAPACK, but no header for this part. Fortran passes a string's length last.
 */
void dstev_(const char *job, const blasint *n, double *diagonal, double *beside, double *vectors,
            const blasint *stride, double *work, blasint *info, size_t job_length);

enum {
    LEAST_STEPS = 3,
    MOST_STEPS = 300
};

/* Bounds that are this share too wide cost Chebyshev's method about as many more iterations. */
static const double bound_tolerance = 0.03;

/* A step that leaves less than this has found every eigenvalue that `start` holds. */
static const double least_beta = 1e-10;

typedef struct lanczos {
    double alpha[EXI_CHANNELS][MOST_STEPS], beta[EXI_CHANNELS][MOST_STEPS];
    bool done[EXI_CHANNELS];
    double values[MOST_STEPS], beside[MOST_STEPS], work[2 * MOST_STEPS];
    double vectors[MOST_STEPS * MOST_STEPS];
    exi_quad *last, *now, *next;
} lanczos;

/* Takes the bounds into `spectrum` if they are good enough, or will get no better. */
static exi_status review(exi_run *run, lanczos *l, int c, blasint steps, exi_spectrum *spectrum)
{
    const size_t n = (size_t)steps;
    memcpy(l->values, l->alpha[c], n * sizeof(double));
    memcpy(l->beside, l->beta[c], n * sizeof(double));
    blasint info;
    dstev_("V", &steps, l->values, l->beside, l->vectors, &steps, l->work, &info, 1);
    const double beta = l->beta[c][n - 1], low = l->values[0], high = l->values[n - 1];
    if (info != 0 || !(low > exi_run_least_eigenvalue(run)))
        return exi_run_fail_unsolvable(run, c);
    /* Too high a lower bound only slows the iteration, so the sharper estimate from the gap will
     * do. Too low an upper bound makes it diverge. */
    const double low_bound = beta * fabs(l->vectors[n - 1]), gap = n > 1 ? l->values[1] - low : 0;
    const double low_error = gap > low_bound ? low_bound * low_bound / gap : low_bound;
    const double high_error = beta * fabs(l->vectors[n * n - 1]);
    l->done[c] = beta < least_beta || steps == MOST_STEPS ||
                 (steps >= LEAST_STEPS && low_error <= bound_tolerance * low &&
                  high_error <= bound_tolerance * high);
    if (l->done[c]) {
        spectrum->low[c] = fmin(spectrum->low[c], fmax(low - low_error, low / 2));
        spectrum->high[c] = fmax(spectrum->high[c], high + high_error);
    }
    return EXI_OK;
}

/* Makes `next`, at unit length, the current vector, and notes the length that it had. */
static void move_on(exi_run *run, const exi_quad *metric, lanczos *l, exi_quad *length)
{
    exi_quad inverse = {0};
    exi_symmetric_dot(run, metric, l->next, l->next, length);
    for (int c = 0; c < EXI_CHANNELS; c++) {
        (*length)[c] = sqrt((*length)[c]);
        inverse[c] = (*length)[c] > 0 && !l->done[c] ? 1 / (*length)[c] : 0;
    }
    exi_quad *spare = l->last;
    l->last = l->now;
    l->now = l->next;
    l->next = spare;
    for (size_t i = 0; i < run->f->rows; i++)
        l->now[i] *= inverse;
}

static exi_status iterate(exi_run *run, const exi_quad *metric, lanczos *l, exi_spectrum *spectrum)
{
    exi_quad alpha, beta;
    move_on(run, metric, l, &beta);
    for (int c = 0; c < EXI_CHANNELS; c++)
        l->done[c] = !(beta[c] > 0);
    exi_status status = EXI_OK;
    for (int steps = 1, due = 1; status == EXI_OK && !(l->done[0] && l->done[1] && l->done[2]);
         steps++) {
        exi_symmetric_apply(run, l->now, l->next);
        exi_symmetric_dot(run, metric, l->now, l->next, &alpha);
        for (size_t i = 0; i < run->f->rows; i++)
            l->next[i] -= alpha * l->now[i] + beta * l->last[i];
        move_on(run, metric, l, &beta);
        for (int c = 0; status == EXI_OK && c < EXI_CHANNELS; c++) {
            l->alpha[c][steps - 1] = alpha[c];
            l->beta[c][steps - 1] = beta[c];
            if (!l->done[c] && (steps == due || steps == MOST_STEPS || beta[c] < least_beta))
                status = review(run, l, c, steps, spectrum);
        }
        /* A review costs the cube of the steps, so they thin out. */
        due += steps == due ? 1 + steps / 16 : 0;
    }
    return status;
}

exi_status exi_spectrum_widen(exi_run *run, const exi_quad *metric, const exi_quad *start,
                              exi_spectrum *spectrum)
{
    const size_t rows = run->f->rows;
    lanczos *l = exi_alloc_zero(1, sizeof *l);
    exi_quad *vectors = exi_quads_alloc(3 * rows);
    exi_status status = l && vectors ? EXI_OK : exi_fail_memory(run->job->error);
    if (status == EXI_OK) {
        l->last = vectors;
        l->now = vectors + rows;
        l->next = memcpy(vectors + 2 * rows, start, rows * sizeof *start);
        status = iterate(run, metric, l, spectrum);
    }
    free(l);
    free(vectors);
    return status;
}
