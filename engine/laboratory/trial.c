#include "engine/laboratory/trial.h"

#include "base/memory.h"
#include "engine/radiosity/random_walk.h"

#include <stdio.h>
#include <time.h>

typedef struct recorder {
    const exi_trial_bench *bench;
    exi_trial *trial;
    double start;       /* moved on by the time that recording takes */
    uint32_t snapshots; /* taken so far */
    bool out_of_memory;
} recorder;

/* One thread's own processor time is not swayed by whatever else the machine is doing. */
static double now(const exi_job *job)
{
    struct timespec time;
    if (job->threads == 1 && clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time) == 0)
        return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
    return exi_clock();
}

static double true_error(const exi_trial_bench *bench, const double *x, size_t stride)
{
    if (!bench->reference)
        return NAN;
    double worst = 0;
    for (size_t c = 0; c < EXI_CHANNELS; c++) {
        double error = 0, size = 0;
        for (size_t i = 0; i < bench->problem->info.rows; i++) {
            const double truth = bench->reference[EXI_CHANNELS * i + c];
            error += (x[stride * i + c] - truth) * (x[stride * i + c] - truth);
            size += truth * truth;
        }
        worst = fmax(worst, size > 0 ? sqrt(error / size) : 0);
    }
    return worst;
}

/* Takes those that are due by this iteration. */
static void take_snapshots(recorder *r, double iterations, const double *x, size_t stride)
{
    const size_t rows = r->bench->problem->info.rows;
    for (; r->bench->problem->scene && r->snapshots < EXI_SNAPSHOTS &&
           iterations >= 1 << r->snapshots;
         r->snapshots++) {
        if (r->snapshots == 0)
            r->trial->snapshots = exi_alloc(rows, EXI_SNAPSHOTS * sizeof(exi_vec3));
        r->out_of_memory |= !r->trial->snapshots;
        for (size_t i = 0; r->trial->snapshots && i < rows; i++)
            r->trial->snapshots[r->snapshots * rows + i] = exi_direction(&x[stride * i]);
    }
}

static void record(void *user, const exi_solve_progress *p)
{
    recorder *r = user;
    exi_trial *trial = r->trial;
    const double stopped = now(r->bench->job), seconds = stopped - r->start, *left = p->residuals;
    r->out_of_memory |= !exi_reserve(&trial->steps, &trial->step_room,
                                     (size_t)trial->result.step_count + 1, sizeof *trial->steps) ||
                        !exi_reserve(&trial->samples, &trial->sample_room, trial->sample_count + 1,
                                     sizeof *trial->samples);
    if (r->out_of_memory)
        return;
    if (p->iterations == floor(p->iterations) && !r->bench->problem->options.matrix_free)
        trial->steps[trial->result.step_count++] =
            (exi_solver_step){(uint32_t)p->iterations, seconds, {left[0], left[1], left[2]}};
    trial->samples[trial->sample_count++] =
        (exi_trial_sample){p->iterations, p->passes, seconds, fmax(left[0], fmax(left[1], left[2])),
                           true_error(r->bench, p->x, p->stride)};
    take_snapshots(r, p->iterations, p->x, p->stride);
    r->start += now(r->bench->job) - stopped;
}

static bool find_residuals(const exi_equations *q, const double *x, double residuals[EXI_CHANNELS])
{
    double *gathered = exi_equations_gather(q, x);
    for (size_t c = 0; gathered && c < EXI_CHANNELS; c++) {
        double left = 0, size = 0;
        for (size_t k = c; k < (size_t)EXI_CHANNELS * q->terms.rows; k += EXI_CHANNELS) {
            const double residual = q->terms.e[k] + q->terms.p[k] * gathered[k] - x[k];
            left += residual * residual;
            size += q->terms.e[k] * q->terms.e[k];
        }
        residuals[c] = size > 0 ? sqrt(left / size) : 0;
    }
    free(gathered);
    return gathered != NULL;
}

/* The residual is no part of the walks' work, so the clock stops for it. */
static void record_walks(void *user, uint32_t batch, const double *x)
{
    recorder *r = user;
    const exi_problem *problem = r->bench->problem;
    const double stopped = now(r->bench->job);
    exi_solve_progress p = {batch, NAN, {NAN, NAN, NAN}, x, EXI_CHANNELS};
    r->out_of_memory |=
        !problem->options.matrix_free && !find_residuals(&problem->equations, x, p.residuals);
    r->trial->result.iterations = batch;
    r->trial->result.residual = fmax(p.residuals[0], fmax(p.residuals[1], p.residuals[2]));
    r->start += now(r->bench->job) - stopped;
    record(r, &p);
}

static exi_status run_walks(recorder *r, double *x)
{
    const exi_problem *problem = r->bench->problem;
    if (!exi_problem_is_classic(problem))
        return exi_fail(r->bench->job->error, EXI_ERROR_UNSUPPORTED,
                        "random-walk traces rays, so it needs a scene and not %s",
                        problem->scene ? "a bake's system" : "a matrix");
    return exi_solve_by_walks(problem->tracer, &problem->equations,
                              &problem->settings.diffuse.effort, record_walks, r, r->bench->job, x,
                              &r->trial->result.noise);
}

/* `r` may be NULL. */
static exi_status call_solver(const exi_trial_bench *bench, const exi_solver *solver, recorder *r,
                              double *x, exi_solve_outcome *outcome)
{
    const exi_study_options *options = bench->options;
    const exi_system system = exi_equations_system(&bench->problem->equations);
    const exi_solve_limits limits = {options->tolerance, options->max_iterations};
    const exi_solve_setup setup = {bench->problem->diagonal, options->omega, r ? record : NULL,
                                   .user = r};
    return exi_solver_run_with(solver, &system, &limits, &setup, bench->job, x, outcome);
}

static exi_status run_solver(recorder *r, const exi_solver *solver, double *x)
{
    const exi_problem *problem = r->bench->problem;
    exi_solver_result *result = &r->trial->result;
    if (problem->options.matrix_free)
        return exi_fail(r->bench->job->error, EXI_ERROR_UNSUPPORTED,
                        "%s needs the matrix, which was left out", result->solver);
    if (exi_solver_needs_weights(solver) && !problem->equations.reciprocal)
        return exi_fail(r->bench->job->error, EXI_ERROR_UNSUPPORTED,
                        "%s cannot make the matrix symmetric by scaling its rows: %s",
                        result->solver, problem->asymmetry);
    exi_solve_outcome outcome;
    const exi_status status = call_solver(r->bench, solver, r, x, &outcome);
    result->iterations = outcome.iterations;
    result->passes = outcome.passes;
    result->residual = result->step_count > 0 ? outcome.residual : NAN;
    return status;
}

exi_status exi_trial_run(const exi_trial_bench *bench, exi_trial *trial, double *x)
{
    exi_job *job = bench->job;
    exi_solver_result *result = &trial->result;
    *result = (exi_solver_result){.solver = trial->name,
                                  .message = trial->message,
                                  .passes = NAN,
                                  .residual = NAN,
                                  .error = NAN,
                                  .noise = NAN,
                                  .spread = NAN,
                                  .runs = 1};
    const exi_status status = exi_job_begin(job, result->solver);
    if (status != EXI_OK)
        return status;
    exi_error why, *callers = job->error;
    job->error = &why;
    const exi_solver *solver = exi_solver_find_any(trial->name);
    const bool is_direct = solver == &exi_sparse_lu || solver == &exi_dense_lu;
    recorder r = {bench, trial, now(job), .snapshots = is_direct ? EXI_SNAPSHOTS : 0};
    result->status = solver ? run_solver(&r, solver, x) : run_walks(&r, x);
    result->seconds = now(job) - r.start;
    result->steps = trial->steps;
    job->error = callers;
    if (result->status == EXI_OK) {
        result->error = true_error(bench, x, EXI_CHANNELS);
        take_snapshots(&r, INFINITY, x, EXI_CHANNELS);
    } else {
        snprintf(trial->message, sizeof trial->message, "%.511s", why.message);
    }
    if (r.snapshots < EXI_SNAPSHOTS) {
        free(trial->snapshots);
        trial->snapshots = NULL;
    }
    if (r.out_of_memory)
        return exi_fail_memory(callers);
    return result->status == EXI_ERROR_CANCELLED
               ? exi_fail(callers, result->status, "%s", why.message)
               : EXI_OK;
}

exi_status exi_trial_repeat(const exi_trial_bench *bench, const exi_trial *trial, double *x,
                            double *seconds)
{
    exi_solve_outcome outcome;
    const double start = now(bench->job);
    const exi_status status =
        call_solver(bench, exi_solver_find_any(trial->name), NULL, x, &outcome);
    *seconds = now(bench->job) - start;
    return status;
}

void exi_trial_free(exi_trial *trial)
{
    free(trial->steps);
    free(trial->samples);
    free(trial->snapshots);
}
