#include "solvers/direct.h"

#include "base/memory.h"
#include "solvers/sparse_lu.h"

#include <math.h>

enum {
    MOST_REFINEMENTS = 3
};

/* Dense LU does about this many operations in the time that KLU takes for one. */
static const double sparse_slowness = 20;

/* With more than this share of its entries, a matrix fills in whatever the ordering. */
static const double dense_share = 0.05;

/* A solution this many times the right-hand side has lost the digits of single precision. */
static const double suspect_growth = 1e7;

exi_status exi_solver_pick_direct(const exi_system *system, const exi_solver **solver, double *cost,
                                  exi_error *error)
{
    const exi_sparse *f = system->f;
    const double rows = f->rows, dense = 2 * rows * rows * rows / 3;
    double sparse = dense;
    exi_status status = EXI_OK;
    if (!system->clusters && (double)f->start[f->rows] < dense_share * rows * rows)
        status = exi_sparse_lu_estimate(f, &sparse, error);
    const bool use_dense = f->rows <= EXI_MOST_DENSE_ROWS && dense <= sparse_slowness * sparse;
    *solver = use_dense ? &exi_dense_lu : &exi_sparse_lu;
    *cost = use_dense ? dense : sparse_slowness * sparse;
    return status;
}

static bool same_matrix(const exi_run *run, int channel, int other)
{
    for (size_t i = 0; i < run->f->rows; i++)
        if (run->p[i][channel] != run->p[i][other])
            return false;
    return true;
}

/* Rounding lets LU through a singular matrix, but then x is huge, and nearly an eigenvector whose
 * eigenvalue is x . b / x . x. */
static exi_status check_growth(exi_run *run, int c, bool *warned)
{
    const bool general = exi_run_is_general(run);
    double xb = 0, xx = 0;
    for (size_t i = 0; i < run->f->rows; i++) {
        const double weight = run->weights && !general ? run->weights[i] : 1;
        const double x = run->x[i][c] * exi_run_unit(run, i);
        xb += weight * fabs(x * run->b[i][c]);
        xx += weight * x * x;
    }
    if (!isfinite(xx) || (!general && xb < exi_run_least_eigenvalue(run) * xx))
        return exi_run_fail_unsolvable(run, c);
    if (general && !*warned && xb * suspect_growth < xx) {
        exi_job_warn(run->job,
                     "the matrix is nearly singular: an error in its entries grows about %.0e "
                     "times in the solution",
                     xx / xb);
        *warned = true;
    }
    return EXI_OK;
}

/* Leaves r = b - G x, which must hold on entry too. */
static void refine(exi_run *run, const exi_factoring *factoring, int c, exi_quad *r, double *vector,
                   exi_quad *r_squared)
{
    const size_t rows = run->f->rows;
    for (int step = 0; step <= MOST_REFINEMENTS; step++) {
        for (size_t i = 0; i < rows; i++)
            vector[i] = r[i][c];
        factoring->divide(factoring->state, vector);
        for (size_t i = 0; i < rows; i++)
            run->x[i][c] += vector[i];
        exi_run_find_residual(run, r, r_squared);
        if (exi_run_residual(run, r_squared, c) <= run->limits.tolerance)
            return;
    }
}

static exi_status solve_channels(exi_run *run, const exi_factoring *factoring, exi_quad *r,
                                 double *vector)
{
    const double pass_operations = 2 * EXI_CHANNELS * fmax((double)run->f->start[run->f->rows], 1);
    exi_quad r_squared;
    exi_run_find_residual(run, r, &r_squared);
    exi_status status = EXI_OK;
    bool warned = false;
    for (int c = 0, factored = -1; status == EXI_OK && c < EXI_CHANNELS; c++) {
        if (run->b_squared[c] == 0)
            continue;
        status = exi_job_progress(run->job, (double)c / EXI_CHANNELS);
        if (status == EXI_OK && (factored < 0 || !same_matrix(run, c, factored))) {
            double operations = 0;
            status = factoring->factor(factoring->state, run, factored = c, &operations);
            run->outcome.passes += operations / pass_operations;
        }
        if (status != EXI_OK)
            break;
        refine(run, factoring, c, r, vector, &r_squared);
        status = check_growth(run, c, &warned);
    }
    if (status != EXI_OK)
        return status;
    run->limits.max_iterations = UINT32_MAX;
    if (!exi_run_continue(run, 1, &r_squared))
        return run->status;
    return exi_fail(run->job->error, EXI_ERROR_NO_CONVERGENCE,
                    "%s stops at a residual of %.2g, not %g: the matrix is singular, or the "
                    "tolerance finer than rounding allows",
                    run->solver->name, run->outcome.residual, run->limits.tolerance);
}

exi_status exi_direct_solve(exi_run *run, const exi_factoring *factoring)
{
    exi_quad *r = exi_quads_alloc(run->f->rows);
    double *vector = exi_alloc(run->f->rows, sizeof *vector);
    const exi_status status =
        r && vector ? solve_channels(run, factoring, r, vector) : exi_fail_memory(run->job->error);
    free(r);
    free(vector);
    return status;
}
