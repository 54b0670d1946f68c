/* Conjugate gradients (Hestenes and Stiefel, "Methods of Conjugate Gradients for Solving Linear
 * Systems", 1952).
 *
 * G is not symmetric, but S G is, where S is the diagonal of weight / p. Running the method on G
 * with the inner product <u, v> = u . S v is the same as running it on S G with S as the
 * preconditioner, and keeps r the residual of the original system.
 *
 * A row with p = 0 is no unknown: x starts as b, which is its answer, so r and d stay 0 there. */
#include "solvers/run.h"

#include <math.h>
#include <stdlib.h>

/* <d, G d> / <d, d> is at least G's least eigenvalue: 1 - reflectance, in a closed room. F is held
 * in floats, so below this the eigenvalue is rounding error, and so would the answer be. */
static const double least_eigenvalue = 1e-6;

/* Below this, the residual that the recurrence carries may have drifted from the true one. */
static const double least_trusted_residual = 1e-9;

typedef struct gradient {
    exi_quad alpha, beta;
    const exi_run *run;
    exi_quad *s, *r, *d, *gd; /* S, the residual, the direction, and G d */
} gradient;

static void inner_product(const gradient *g, const exi_quad *u, const exi_quad *v, exi_range rows,
                          exi_quad *sum)
{
    exi_quad su[EXI_KERNEL_ROWS];
    for (size_t i = rows.begin; i < rows.end; i++)
        su[i - rows.begin] = g->s[i] * u[i];
    exi_quads_dot(su, v + rows.begin, (exi_range){.end = rows.end - rows.begin}, sum);
}

/* r = b - G x; sums r . r */
static void find_residual(void *context, exi_range rows, exi_quad *sum)
{
    const gradient *g = context;
    const exi_run *run = g->run;
    exi_multiply(run->f, run->x, g->r, rows);
    for (size_t i = rows.begin; i < rows.end; i++)
        g->r[i] = run->b[i] + run->p[i] * g->r[i] - run->x[i];
    exi_quads_dot(g->r, g->r, rows, sum);
}

/* Sums <r, r> */
static void weigh_residual(void *context, exi_range rows, exi_quad *sum)
{
    const gradient *g = context;
    inner_product(g, g->r, g->r, rows, sum);
}

/* d = r + beta d; sums <d, d> */
static void turn(void *context, exi_range rows, exi_quad *sum)
{
    const gradient *g = context;
    for (size_t i = rows.begin; i < rows.end; i++)
        g->d[i] = g->r[i] + g->beta * g->d[i];
    inner_product(g, g->d, g->d, rows, sum);
}

/* Makes G d; sums <d, G d> */
static void multiply(void *context, exi_range rows, exi_quad *sum)
{
    const gradient *g = context;
    exi_multiply(g->run->f, g->d, g->gd, rows);
    for (size_t i = rows.begin; i < rows.end; i++)
        g->gd[i] = g->d[i] - g->run->p[i] * g->gd[i];
    inner_product(g, g->d, g->gd, rows, sum);
}

/* x += alpha d and r -= alpha G d; sums r . r */
static void advance(void *context, exi_range rows, exi_quad *sum)
{
    const gradient *g = context;
    const exi_quad minus_alpha = -g->alpha;
    exi_quads_add(&g->alpha, g->d, g->run->x, rows);
    exi_quads_add(&minus_alpha, g->gd, g->r, rows);
    exi_quads_dot(g->r, g->r, rows, sum);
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
    exi_run_pass(run, find_residual, g, &r_squared);
    for (uint32_t iterations = 0; exi_run_continue(run, iterations, &r_squared); iterations++) {
        exi_run_pass(run, weigh_residual, g, &rr);
        for (int c = 0; c < EXI_CHANNELS; c++) {
            if (is_solved(run, &r_squared, c))
                rr[c] = 0; /* the channel stands still while the others finish */
            g->beta[c] = last_rr[c] > 0 ? rr[c] / last_rr[c] : 0;
        }
        exi_run_pass(run, turn, g, &dd);
        exi_run_pass(run, multiply, g, &dgd);
        for (int c = 0; c < EXI_CHANNELS; c++) {
            if (rr[c] > 0 && dgd[c] <= least_eigenvalue * dd[c])
                return exi_run_fail_unsolvable(run, c);
            g->alpha[c] = rr[c] > 0 ? rr[c] / dgd[c] : 0;
        }
        exi_run_pass(run, advance, g, &r_squared);
        last_rr = rr;
        if (needs_confirming(run, &r_squared)) {
            exi_run_pass(run, find_residual, g, &r_squared);
            last_rr = (exi_quad){0}; /* if it falls short, start afresh from here */
        }
    }
    return run->status;
}

static exi_status find_scale(const exi_run *run, exi_quad *s)
{
    for (size_t i = 0; i < run->f->rows; i++) {
        const double weight = run->weights[i];
        const bool empty = run->f->start[i] == run->f->start[i + 1];
        for (int c = 0; c < EXI_CHANNELS && !empty; c++) {
            const double p = run->p[i][c];
            if (p == 0)
                continue;
            s[i][c] = weight / p;
            if (!(s[i][c] > 0 && isfinite(s[i][c])))
                return exi_fail(run->job->error, EXI_ERROR_ARGUMENT,
                                "cg cannot make the matrix symmetric: row %zu has a weight of %g "
                                "and a reflectance of %g, and both must be positive",
                                i, weight, p);
        }
    }
    return EXI_OK;
}

static exi_status solve(exi_run *run)
{
    const size_t rows = run->f->rows;
    gradient g = {.run = run,
                  .s = exi_quads_alloc(rows),
                  .r = exi_quads_alloc(rows),
                  .d = exi_quads_alloc(rows),
                  .gd = exi_quads_alloc(rows)};
    exi_status status =
        g.s && g.r && g.d && g.gd ? find_scale(run, g.s) : exi_fail_memory(run->job->error);
    if (status == EXI_OK)
        status = iterate(run, &g);
    free(g.s);
    free(g.r);
    free(g.d);
    free(g.gd);
    return status;
}

const exi_solver exi_conjugate_gradient = {.name = "cg", .needs_weights = true, .solve = solve};
