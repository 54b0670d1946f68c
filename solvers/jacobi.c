/* Jacobi iteration: x += D^-1 (b - G x), where D is the diagonal of G (Saad, "Iterative Methods for
 * Sparse Linear Systems", 2003, section 4.1). The step is made from the residual, so one pass over
 * F gives both. */
#include "solvers/run.h"

#include <stdlib.h>

typedef struct jacobi {
    const exi_run *run;
    exi_quad *inverse; /* D^-1 */
    exi_quad *r;
} jacobi;

static void invert_diagonal(void *context, exi_range rows, exi_quad *unused)
{
    (void)unused;
    const jacobi *j = context;
    for (size_t i = rows.begin; i < rows.end; i++)
        exi_run_diagonal(j->run, i, &j->inverse[i]);
}

static void step(void *context, exi_range rows, exi_quad *unused)
{
    (void)unused;
    const jacobi *j = context;
    for (size_t i = rows.begin; i < rows.end; i++)
        j->run->x[i] += j->inverse[i] * j->r[i];
}

static exi_status iterate(exi_run *run, jacobi *j)
{
    exi_run_pass(run, invert_diagonal, j, NULL);
    for (uint32_t iterations = 0;; iterations++) {
        exi_quad r_squared;
        exi_run_find_residual(run, j->r, &r_squared);
        if (!exi_run_continue(run, iterations, &r_squared))
            return run->status;
        exi_run_pass(run, step, j, NULL);
    }
}

static exi_status solve(exi_run *run)
{
    jacobi j = {run, exi_quads_alloc(run->f->rows), exi_quads_alloc(run->f->rows)};
    exi_status status = j.inverse && j.r ? iterate(run, &j) : exi_fail_memory(run->job->error);
    free(j.inverse);
    free(j.r);
    return status;
}

const exi_solver exi_jacobi = {.name = "jacobi", .solve = solve};
