#include "solvers/run.h"

#include <math.h>
#include <stdlib.h>

/* A residual has stalled when WATCH_STRIKES looks in a row, WATCH_INTERVAL iterations apart, each
 * find it changed by less than `least_change`. At that pace one more digit would take 37,000
 * iterations. The interval is even, because light between two plates swings with a period of 2. */
enum {
    WATCH_INTERVAL = 16,
    WATCH_STRIKES = 2
};
static const double least_change = 1e-3;

/* A residual that stalls below this has met rounding errors, not a singular system. */
static const double rounding_residual = 1e-10;

/* A solvable system's residual can rise at first, when light spreads from one large patch over many
 * small ones, but only by about the square root of the number of rows. */
static const double runaway_residual = 1e8;

static const char *const channel_names[EXI_CHANNELS] = {"red", "green", "blue"};

typedef struct pass_call {
    exi_pass *pass;
    void *context;
    exi_quad *partial_sums;
} pass_call;

static bool call_pass(void *context, exi_range rows)
{
    const pass_call *call = context;
    call->pass(call->context, rows, &call->partial_sums[rows.index]);
    return true;
}

void exi_run_pass(exi_run *run, exi_pass *pass, void *context, exi_quad *sum)
{
    pass_call call = {pass, context, run->partial_sums};
    /* A pass allocates nothing, so it cannot fail. */
    exi_parallel_quiet(run->job, run->f->rows, EXI_KERNEL_ROWS, call_pass, &call);
    if (!sum)
        return;
    *sum = (exi_quad){0};
    for (size_t task = 0; task < exi_range_count(run->f->rows, EXI_KERNEL_ROWS); task++)
        *sum += run->partial_sums[task];
}

static void measure_b(void *context, exi_range rows, exi_quad *sum)
{
    const exi_run *run = context;
    exi_quads_dot(run->b, run->b, rows, sum);
}

exi_status exi_run_init(exi_run *run, const exi_solver *solver, const exi_system *system,
                        const exi_solve_limits *limits, exi_job *job)
{
    const size_t rows = system->f->rows;
    *run = (exi_run){.solver = solver,
                     .f = system->f,
                     .weights = system->weights,
                     .p = exi_quads_alloc(rows),
                     .b = exi_quads_alloc(rows),
                     .x = exi_quads_alloc(rows),
                     .job = job,
                     .limits = *limits,
                     .partial_sums = exi_quads_alloc(exi_range_count(rows, EXI_KERNEL_ROWS))};
    if (!run->p || !run->b || !run->x || !run->partial_sums)
        return exi_fail_memory(job->error);
    for (size_t i = 0; i < rows; i++) {
        const double *p = system->p + EXI_CHANNELS * i, *b = system->b + EXI_CHANNELS * i;
        for (int c = 0; c < EXI_CHANNELS; c++)
            if (!isfinite(p[c]) || !isfinite(b[c]))
                return exi_fail(job->error, EXI_ERROR_ARGUMENT,
                                "the %s reflectance or light of patch %zu is not a finite number",
                                channel_names[c], i);
        run->p[i] = (exi_quad){p[0], p[1], p[2], 0};
        run->x[i] = run->b[i] = (exi_quad){b[0], b[1], b[2], 0};
    }
    exi_run_pass(run, measure_b, run, &run->b_squared);
    return EXI_OK;
}

void exi_run_free(exi_run *run)
{
    free(run->p);
    free(run->b);
    free(run->x);
    free(run->partial_sums);
}

double exi_run_diagonal(const exi_run *run, size_t row, exi_quad *inverse)
{
    const exi_sparse *f = run->f;
    const size_t k = exi_sparse_seek(f, row, row);
    const double f_ii = k < f->start[row + 1] && f->column[k] == row ? f->value[k] : 0;
    for (int c = 0; c < EXI_CHANNELS; c++) {
        const double g_ii = 1 - run->p[row][c] * f_ii;
        (*inverse)[c] = g_ii != 0 ? 1 / g_ii : 0;
    }
    return f_ii;
}

double exi_run_residual(const exi_run *run, const exi_quad *r_squared, int channel)
{
    const double b_squared = run->b_squared[channel];
    return b_squared > 0 ? sqrt((*r_squared)[channel] / b_squared) : 0;
}

exi_status exi_run_fail_unsolvable(exi_run *run, int channel)
{
    return exi_fail(run->job->error, EXI_ERROR_NO_CONVERGENCE,
                    "the %s light never settles, as in a closed room that reflects all of it: "
                    "lower the reflectance below 1",
                    channel_names[channel]);
}

static bool has_stalled(exi_run *run, int channel, double residual)
{
    if (run->outcome.iterations % WATCH_INTERVAL != 0)
        return false;
    const bool unchanged = fabs(residual - run->watch[channel].residual) < least_change * residual;
    run->watch[channel].strikes = unchanged ? run->watch[channel].strikes + 1 : 0;
    run->watch[channel].residual = residual;
    return run->watch[channel].strikes >= WATCH_STRIKES;
}

/* Fails if a channel that is short of the tolerance has no hope of reaching it. */
static exi_status check_channel(exi_run *run, int channel, double residual)
{
    if (residual < runaway_residual && !has_stalled(run, channel, residual))
        return EXI_OK;
    if (residual < rounding_residual)
        return exi_fail(run->job->error, EXI_ERROR_NO_CONVERGENCE,
                        "%s cannot reach a residual of %g: rounding errors stop it at %.2g",
                        run->solver->name, run->limits.tolerance, residual);
    return exi_run_fail_unsolvable(run, channel);
}

bool exi_run_continue(exi_run *run, uint32_t iterations, const exi_quad *r_squared)
{
    const double tolerance = run->limits.tolerance;
    run->outcome = (exi_solve_outcome){.iterations = iterations};
    for (int c = 0; c < EXI_CHANNELS; c++) {
        const double residual = exi_run_residual(run, r_squared, c);
        run->outcome.residual = fmax(run->outcome.residual, isnan(residual) ? INFINITY : residual);
        if (run->status == EXI_OK && !(residual <= tolerance))
            run->status = check_channel(run, c, residual);
    }
    if (run->status != EXI_OK || run->outcome.residual <= tolerance)
        return false;
    if (iterations >= run->limits.max_iterations) {
        run->status = exi_fail(run->job->error, EXI_ERROR_NO_CONVERGENCE,
                               "the light has not settled at %s's limit of %u iterations (residual "
                               "%.2g, wanted %g): reflectances near 1 slow every solver, cg least",
                               run->solver->name, iterations, run->outcome.residual, tolerance);
        return false;
    }
    /* The residual falls by about the same factor in each iteration. */
    const double done = run->outcome.residual < 1 ? log(run->outcome.residual) / log(tolerance) : 0;
    run->status = exi_job_progress(run->job, done);
    return run->status == EXI_OK;
}
