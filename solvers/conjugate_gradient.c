/* Conjugate gradients (Hestenes and Stiefel, "Methods of Conjugate Gradients for Solving Linear
 * Systems", 1952).
 *
 * Running the method on I^-1 G with the inner product of symmetric.h is the same as running it on
 * S G with S I as the preconditioner, and keeps r the residual of the original system. */
#include "solvers/symmetric.h"

#include <math.h>
#include <stdlib.h>

/* Below this, the residual that the recurrence carries may have drifted from the true one. */
static const double least_trusted_residual = 1e-9;

typedef struct gradient {
    exi_quad alpha, beta;
    const exi_run *run;
    exi_quad *metric;
    exi_quad *z, *d, *ad; /* I^-1 r, the direction, and I^-1 G d */
} gradient;

/* d = z + beta d */
static void turn(void *context, exi_range rows, exi_quad *unused)
{
    (void)unused;
    const gradient *g = context;
    for (size_t i = rows.begin; i < rows.end; i++)
        g->d[i] = g->z[i] + g->beta * g->d[i];
}

/* x += alpha d and z -= alpha I^-1 G d; sums r . r */
static void advance(void *context, exi_range rows, exi_quad *sum)
{
    const gradient *g = context;
    const exi_quad minus_alpha = -g->alpha;
    exi_quads_add(&g->alpha, g->d, g->run->x, rows);
    exi_quads_add(&minus_alpha, g->ad, g->z, rows);
    exi_quad r[EXI_KERNEL_ROWS];
    for (size_t i = rows.begin; i < rows.end; i++)
        r[i - rows.begin] = exi_run_unit(g->run, i) * g->z[i];
    exi_quads_dot(r, r, (exi_range){.end = rows.end - rows.begin}, sum);
}

static bool is_solved(const exi_run *run, const exi_quad *r_squared, int channel)
{
    return exi_run_residual(run, r_squared, channel) <= run->limits.tolerance;
}

static bool needs_confirming(const exi_run *run, const exi_quad *r_squared)
{
    double worst = 0;
    for (int c = 0; c < EXI_CHANNELS; c++)
        worst = fmax(worst, exi_run_residual(run, r_squared, c));
    return worst <= run->limits.tolerance && worst < least_trusted_residual;
}

static exi_status iterate(exi_run *run, gradient *g)
{
    exi_quad r_squared, rr, dd, dgd, last_rr = {0};
    exi_symmetric_residual(run, g->z, &r_squared);
    for (uint32_t iterations = 0; exi_run_continue(run, iterations, &r_squared); iterations++) {
        exi_symmetric_dot(run, g->metric, g->z, g->z, &rr);
        for (int c = 0; c < EXI_CHANNELS; c++) {
            if (is_solved(run, &r_squared, c))
                rr[c] = 0; /* the channel stands still while the others finish */
            g->beta[c] = last_rr[c] > 0 ? rr[c] / last_rr[c] : 0;
        }
        exi_run_pass(run, turn, g, NULL);
        exi_symmetric_apply(run, g->d, g->ad);
        exi_symmetric_dot(run, g->metric, g->d, g->d, &dd);
        exi_symmetric_dot(run, g->metric, g->d, g->ad, &dgd);
        for (int c = 0; c < EXI_CHANNELS; c++) {
            if (rr[c] > 0 && dgd[c] <= exi_run_least_eigenvalue(run) * dd[c])
                return exi_run_fail_unsolvable(run, c);
            g->alpha[c] = rr[c] > 0 ? rr[c] / dgd[c] : 0;
        }
        exi_run_pass(run, advance, g, &r_squared);
        last_rr = rr;
        if (needs_confirming(run, &r_squared)) {
            exi_symmetric_residual(run, g->z, &r_squared);
            last_rr = (exi_quad){0}; /* if it falls short, start afresh from here */
        }
    }
    return run->status;
}

static exi_status solve(exi_run *run)
{
    const size_t rows = run->f->rows;
    gradient g = {.run = run,
                  .metric = exi_quads_alloc(rows),
                  .z = exi_quads_alloc(rows),
                  .d = exi_quads_alloc(rows),
                  .ad = exi_quads_alloc(rows)};
    exi_status status = g.metric && g.z && g.d && g.ad ? exi_symmetric_metric(run, g.metric)
                                                       : exi_fail_memory(run->job->error);
    if (status == EXI_OK)
        status = iterate(run, &g);
    free(g.metric);
    free(g.z);
    free(g.d);
    free(g.ad);
    return status;
}

const exi_solver exi_conjugate_gradient = {.name = "cg", .needs_weights = true, .solve = solve};
