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
                        const exi_solve_limits *limits, const exi_solve_setup *setup, exi_job *job)
{
    const size_t rows = system->f->rows;
    *run =
        (exi_run){.solver = solver,
                  .f = system->f,
                  .clusters = system->clusters,
                  .means = exi_quads_alloc(system->clusters ? system->clusters->members.rows : 0),
                  .weights = system->weights,
                  .worth = system->worth,
                  .p = exi_quads_alloc(rows),
                  .b = exi_quads_alloc(rows),
                  .x = exi_quads_alloc(rows),
                  .job = job,
                  .limits = *limits,
                  .setup = *setup,
                  .partial_sums = exi_quads_alloc(exi_range_count(rows, EXI_KERNEL_ROWS))};
    if (!run->means || !run->p || !run->b || !run->x || !run->partial_sums)
        return exi_fail_memory(job->error);
    for (size_t i = 0; i < rows; i++) {
        const double *p = system->p + EXI_CHANNELS * i, *b = system->b + EXI_CHANNELS * i;
        for (int c = 0; c < EXI_CHANNELS; c++)
            if (!isfinite(p[c]) || !isfinite(b[c]))
                return exi_fail(job->error, EXI_ERROR_ARGUMENT,
                                "the %s reflectance or light of patch %zu is not a finite number",
                                channel_names[c], i);
        run->p[i] = (exi_quad){p[0], p[1], p[2], 0};
        run->b[i] = (exi_quad){b[0], b[1], b[2], 0};
        if (exi_run_unit(run, i) != 0)
            run->x[i] = run->b[i] / exi_run_unit(run, i);
    }
    exi_run_pass(run, measure_b, run, &run->b_squared);
    return EXI_OK;
}

exi_status exi_run_check_diagonal(const exi_run *run)
{
    for (size_t i = 0; i < run->f->rows; i++)
        if (exi_run_unit(run, i) == 0)
            return exi_fail(
                run->job->error, EXI_ERROR_UNSUPPORTED,
                "%s divides by the diagonal, which is 0 in row %zu: use a direct solver",
                run->solver->name, i + 1);
    return EXI_OK;
}

void exi_run_free(exi_run *run)
{
    free(run->means);
    free(run->p);
    free(run->b);
    free(run->x);
    free(run->partial_sums);
}

typedef struct averaging {
    const exi_run *run;
    const exi_quad *x;
} averaging;

static bool average(void *context, exi_range clusters)
{
    const averaging *a = context;
    exi_multiply(&a->run->clusters->members, a->x, a->run->means, clusters);
    return true;
}

void exi_run_find_means(exi_run *run, const exi_quad *x)
{
    if (run->clusters)
        exi_parallel_quiet(run->job, run->clusters->members.rows, EXI_KERNEL_ROWS, average,
                           &(averaging){run, x});
}

void exi_run_multiply(const exi_run *run, const exi_quad *x, exi_quad *y, exi_range rows)
{
    exi_multiply(run->f, x, y, rows);
    if (run->clusters) {
        const exi_sparse *links = &run->clusters->links;
        exi_add_product(links, links->start, links->start + 1, run->means, y, rows);
    }
}

double exi_run_diagonal(const exi_run *run, size_t row, exi_quad *inverse)
{
    const exi_sparse *f = run->f;
    const size_t k = exi_sparse_seek(f, row, row);
    const double f_ii = k < f->start[row + 1] && f->column[k] == row ? exi_sparse_value(f, k) : 0;
    for (int c = 0; c < EXI_CHANNELS; c++) {
        const double g_ii = exi_run_unit(run, row) - run->p[row][c] * f_ii;
        (*inverse)[c] = g_ii != 0 ? 1 / g_ii : 0;
    }
    return f_ii;
}

typedef struct residual_pass {
    const exi_run *run;
    exi_quad *r;
} residual_pass;

static void find_residual(void *context, exi_range rows, exi_quad *sum)
{
    const residual_pass *pass = context;
    const exi_run *run = pass->run;
    exi_quad *r = pass->r;
    exi_run_multiply(run, run->x, r, rows);
    for (size_t i = rows.begin; i < rows.end; i++)
        r[i] = run->b[i] + run->p[i] * r[i] - exi_run_unit(run, i) * run->x[i];
    exi_quads_dot(r, r, rows, sum);
}

void exi_run_find_residual(exi_run *run, exi_quad *r, exi_quad *r_squared)
{
    exi_run_find_means(run, run->x);
    exi_run_pass(run, find_residual, &(residual_pass){run, r}, r_squared);
    run->outcome.passes++;
}

/* In a closed room the least eigenvalue is 1 - reflectance. Each bound is some ten roundings of the
 * type that F is held in. */
double exi_run_least_eigenvalue(const exi_run *run)
{
    return run->f->precise ? 1e-15 : 1e-6;
}

double exi_run_residual(const exi_run *run, const exi_quad *r_squared, int channel)
{
    const double b_squared = run->b_squared[channel];
    return b_squared > 0 ? sqrt((*r_squared)[channel] / b_squared) : 0;
}

exi_status exi_run_fail_unsolvable(exi_run *run, int channel)
{
    if (exi_run_is_general(run))
        return exi_fail(run->job->error, EXI_ERROR_NO_CONVERGENCE,
                        run->solver->pivots ? "%s finds the matrix singular"
                                            : "%s does not converge: the matrix is singular, or "
                                              "not positive definite or diagonally dominant",
                        run->solver->name);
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
    /* Slow progress is ordinary on a matrix from elsewhere, so only the limit ends it. */
    if (exi_run_is_general(run) && residual < runaway_residual)
        return EXI_OK;
    return exi_run_fail_unsolvable(run, channel);
}

static exi_status fail_at_limit(const exi_run *run)
{
    const bool general = exi_run_is_general(run);
    return exi_fail(run->job->error, EXI_ERROR_NO_CONVERGENCE,
                    "the %s has not settled at %s's limit of %u iterations (residual %.2g, wanted "
                    "%g)%s",
                    general ? "solution" : "light", run->solver->name, run->outcome.iterations,
                    run->outcome.residual, run->limits.tolerance,
                    general ? "" : ": reflectances near 1 slow every solver, cg and gcr least");
}

void exi_run_report(const exi_run *run, double iterations, const exi_quad *r_squared)
{
    exi_solve_progress progress = {iterations, run->outcome.passes, .x = (const double *)run->x,
                                   .stride = sizeof(exi_quad) / sizeof(double)};
    for (int c = 0; c < EXI_CHANNELS; c++)
        progress.residuals[c] = exi_run_residual(run, r_squared, c);
    if (run->setup.observe)
        run->setup.observe(run->setup.user, &progress);
}

bool exi_run_continue(exi_run *run, uint32_t iterations, const exi_quad *r_squared)
{
    double worst = 0;
    for (int c = 0; c < EXI_CHANNELS; c++)
        worst = fmax(worst, exi_run_residual(run, r_squared, c));
    return exi_run_continue_by(run, iterations, r_squared, worst);
}

bool exi_run_continue_by(exi_run *run, uint32_t iterations, const exi_quad *r_squared,
                         double measure)
{
    const double tolerance = run->limits.tolerance;
    run->outcome.iterations = iterations;
    run->outcome.residual = 0;
    for (int c = 0; c < EXI_CHANNELS; c++) {
        const double residual = exi_run_residual(run, r_squared, c);
        run->outcome.residual = fmax(run->outcome.residual, isnan(residual) ? INFINITY : residual);
        if (run->status == EXI_OK && !(residual <= tolerance))
            run->status = check_channel(run, c, residual);
    }
    exi_run_report(run, iterations, r_squared);
    if (run->status != EXI_OK || measure <= tolerance)
        return false;
    if (iterations >= run->limits.max_iterations) {
        run->status = run->setup.keep_unfinished ? EXI_OK : fail_at_limit(run);
        return false;
    }
    /* The residual falls by about the same factor in each iteration. */
    const double done = measure < 1 ? log(measure) / log(tolerance) : 0;
    run->status = exi_job_progress(run->job, done);
    return run->status == EXI_OK;
}
