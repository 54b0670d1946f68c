/* Generalised conjugate residuals over Gauss-Seidel sweeps, keeping only the last few directions
 * (Saad, "Iterative Methods for Sparse Linear Systems", 2003, section 6.9, where this is ORTHOMIN).
 *
 * A sweep on G d = r proposes a direction, and gives G d for nothing. That is made orthogonal to
 * the directions before it, and x moves along it as far as leaves the least residual. So the light
 * that creeps round a white hollow is found in a few long steps, and G need not be symmetric. */
#include "solvers/gauss_seidel.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    DIRECTIONS = 4,   /* 3 is slow where light runs round a ring; 24 is no quicker on a garden */
    FIRST_SWEEPS = 2, /* taken as they are, to spread the light */
    SUMS = 4
};

/* A step this much shorter than its sweep is stuck, and a plain sweep follows to free it. */
static const double least_step = 0.05;

/* Below this, the residual that the recurrence carries may have drifted from the true one. */
static const double least_trusted_residual = 1e-9;

/* A row's own value is the strictest of measures, and its error is of the row alone. So it is held
 * to this many times the tolerance, up to a limit. */
static const double local_slack = 10, loosest_local = 0.01;

/* No row counts as darker than this share of the root mean square of b. */
static const double darkest_share = 1e-7;

typedef struct direction {
    exi_quad size;    /* G d . G d; 0 for one that is forgotten */
    exi_quad overlap; /* the share of it in the newest */
    exi_quad *d, *gd;
} direction;

typedef struct search {
    exi_quad step;
    direction directions[DIRECTIONS], *newest;
    exi_run *run;
    exi_sweeper sweeper;
    exi_quad *r;
    const exi_quad *left; /* r - G d, as the sweep gave it */
    exi_quad *shares;     /* SUMS for each task */
    double darkest;
} search;

typedef void search_pass(const search *s, exi_range rows, exi_quad *restrict sums);

typedef struct pass_call {
    const search *s;
    search_pass *pass;
} pass_call;

static bool call_pass(void *context, exi_range rows)
{
    const pass_call *call = context;
    exi_quad sums[SUMS] = {0};
    call->pass(call->s, rows, sums);
    memcpy(&call->s->shares[SUMS * rows.index], sums, sizeof sums);
    return true;
}

/* Like exi_run_pass, with several sums. */
static void run_pass(const search *s, search_pass *pass, exi_quad sums[SUMS])
{
    const size_t rows = s->run->f->rows;
    exi_parallel_quiet(s->run->job, rows, EXI_KERNEL_ROWS, call_pass, &(pass_call){s, pass});
    memset(sums, 0, SUMS * sizeof *sums);
    for (size_t k = 0; k < SUMS * exi_range_count(rows, EXI_KERNEL_ROWS); k++)
        sums[k % SUMS] += s->shares[k];
}

EXI_INLINE bool is_zero(const exi_quad *q)
{
    return (*q)[0] == 0 && (*q)[1] == 0 && (*q)[2] == 0;
}

/* Sets the newest G d, and sums its product with each of the others. */
EXI_WIDE static void find_overlaps(const search *s, exi_range rows, exi_quad *restrict sums)
{
    exi_quad *gd = s->newest->gd;
    for (size_t i = rows.begin; i < rows.end; i++)
        gd[i] = s->r[i] - s->left[i];
    for (int k = 0; k < DIRECTIONS; k++) {
        const direction *old = &s->directions[k];
        if (is_zero(&old->size))
            continue;
        for (size_t i = rows.begin; i < rows.end; i++)
            sums[k] += gd[i] * old->gd[i];
    }
}

/* Takes the others out of the newest, and sums G d . G d, G d . r and d . d */
EXI_WIDE static void orthogonalise(const search *s, exi_range rows, exi_quad *restrict sums)
{
    exi_quad *d = s->newest->d, *gd = s->newest->gd;
    for (const direction *old = s->directions; old < s->directions + DIRECTIONS; old++) {
        const exi_quad overlap = old->overlap;
        if (is_zero(&overlap))
            continue;
        for (size_t i = rows.begin; i < rows.end; i++) {
            d[i] -= overlap * old->d[i];
            gd[i] -= overlap * old->gd[i];
        }
    }
    for (size_t i = rows.begin; i < rows.end; i++) {
        sums[0] += gd[i] * gd[i];
        sums[1] += gd[i] * s->r[i];
        sums[2] += d[i] * d[i];
    }
}

/* Moves x. Sums r . r, the same by worth, and the two halves of a mean of each row's residual over
 * its own value. That is a mean of fourth powers, so that a small room is not lost in it. */
EXI_WIDE static void advance(const search *s, exi_range rows, exi_quad *restrict sums)
{
    const float *worth = s->run->worth;
    const exi_quad step = s->step;
    for (size_t i = rows.begin; i < rows.end; i++) {
        const exi_quad x = s->run->x[i] += step * s->newest->d[i];
        const exi_quad r = s->r[i] -= step * s->newest->gd[i];
        sums[0] += r * r;
        if (!worth)
            continue;
        const double own = fmax(fmax(fabs(x[0]), fabs(x[1])), fmax(fabs(x[2]), s->darkest));
        sums[1] += (double)worth[i] * r * r;
        const exi_quad local = r * r * (worth[i] / (own * own));
        sums[2] += local * local;
        sums[3] += (double)worth[i] * worth[i];
    }
}

/* Sets `step` along the newest direction. Returns the channel that has no solution, or -1. */
static int choose_step(search *s, bool plain, bool *stuck)
{
    exi_quad sums[SUMS];
    for (direction *old = s->directions; old < s->directions + DIRECTIONS; old++)
        if (plain || old == s->newest)
            old->size = (exi_quad){0};
    run_pass(s, find_overlaps, sums);
    s->step = (exi_quad){1, 1, 1, 0};
    *stuck = false;
    if (plain)
        return -1;
    for (int k = 0; k < DIRECTIONS; k++)
        for (int c = 0; c < EXI_CHANNELS; c++) {
            direction *old = &s->directions[k];
            old->overlap[c] = old->size[c] > 0 ? sums[k][c] / old->size[c] : 0;
        }
    run_pass(s, orthogonalise, sums);
    s->newest->size = sums[0];
    const double least = exi_run_least_eigenvalue(s->run);
    for (int c = 0; c < EXI_CHANNELS; c++) {
        if (sums[0][c] < least * least * sums[2][c] && !exi_run_is_general(s->run))
            return c;
        s->step[c] = sums[0][c] > 0 ? sums[1][c] / sums[0][c] : 0;
        *stuck |= sums[0][c] > 0 && fabs(s->step[c]) < least_step;
    }
    return -1;
}

/* What is held to the tolerance, from the sums of `advance`. */
static double judge(const exi_run *run, const exi_quad sums[SUMS])
{
    const double slack = fmax(fmin(local_slack, loosest_local / run->limits.tolerance), 1);
    double worst = 0;
    for (int c = 0; c < EXI_CHANNELS; c++) {
        worst = fmax(worst, exi_run_residual(run, &sums[run->worth ? 1 : 0], c));
        worst = fmax(worst, sums[3][c] > 0 ? sqrt(sqrt(sums[2][c] / sums[3][c])) / slack : 0);
    }
    return worst;
}

static exi_status iterate(search *s)
{
    exi_run *run = s->run;
    const size_t rows = run->f->rows;
    const exi_quad b = run->b_squared;
    s->darkest = fmax(darkest_share * sqrt((b[0] + b[1] + b[2]) / (double)rows), 1e-100);
    memcpy(s->r, run->b, rows * sizeof *s->r);
    memset(run->x, 0, rows * sizeof *run->x);
    bool stuck = false;
    for (uint32_t iterations = 1;; iterations++) {
        s->newest = &s->directions[iterations > FIRST_SWEEPS ? iterations % DIRECTIONS : 0];
        s->left = exi_sweep_from_zero(&s->sweeper, s->r, s->newest->d);
        const int unsolvable = choose_step(s, stuck || iterations <= FIRST_SWEEPS, &stuck);
        if (unsolvable >= 0)
            return exi_run_fail_unsolvable(run, unsolvable);
        exi_quad sums[SUMS];
        run_pass(s, advance, sums);
        if (judge(run, sums) <= fmin(run->limits.tolerance, least_trusted_residual)) {
            exi_run_find_residual(run, s->r, sums);
            s->step = (exi_quad){0};
            run_pass(s, advance, sums);
            stuck = true;
        }
        if (!exi_run_continue_by(run, iterations, &sums[0], judge(run, sums)))
            return run->status;
    }
}

static exi_status solve(exi_run *run)
{
    const size_t rows = run->f->rows;
    search s = {.run = run,
                .r = exi_quads_alloc(rows),
                .shares = exi_quads_alloc(SUMS * exi_range_count(rows, EXI_KERNEL_ROWS))};
    bool allocated = s.r && s.shares;
    for (direction *way = s.directions; way < s.directions + DIRECTIONS; way++) {
        way->d = exi_quads_alloc(rows);
        way->gd = exi_quads_alloc(rows);
        allocated &= way->d && way->gd;
    }
    exi_status status = exi_sweeper_open(run, &s.sweeper);
    if (status == EXI_OK)
        status = allocated ? iterate(&s) : exi_fail_memory(run->job->error);
    exi_sweeper_close(&s.sweeper);
    for (direction *way = s.directions; way < s.directions + DIRECTIONS; way++) {
        free(way->d);
        free(way->gd);
    }
    free(s.r);
    free(s.shares);
    return status;
}

const exi_solver exi_gcr = {.name = "gcr", .solve = solve};
