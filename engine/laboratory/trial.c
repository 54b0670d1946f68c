#include "engine/laboratory/trial.h"

#include "base/memory.h"
#include "engine/laboratory/walk.h"

#include <stdio.h>
#include <time.h>

typedef struct recorder {
    const exi_problem *problem;
    exi_trial *trial;
    bool alone; /* the job has one thread */
    double start;
    bool out_of_memory;
} recorder;

/* One thread's own processor time is not swayed by whatever else the machine is doing. */
static double now(const recorder *r)
{
    struct timespec time;
    if (r->alone && clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time) == 0)
        return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
    return exi_clock();
}

static void record(void *user, uint32_t iteration, const double residuals[EXI_CHANNELS])
{
    recorder *r = user;
    exi_trial *trial = r->trial;
    r->out_of_memory |= !exi_reserve(&trial->steps, &trial->step_room,
                                     (size_t)trial->result.step_count + 1, sizeof *trial->steps);
    if (!r->out_of_memory)
        trial->steps[trial->result.step_count++] = (exi_solver_step){
            iteration, now(r) - r->start, {residuals[0], residuals[1], residuals[2]}};
}

/* The residual is no part of the walks' work, so the clock stops for it. */
static void record_walks(void *user, uint32_t batch, const double *x)
{
    recorder *r = user;
    const exi_problem *problem = r->problem;
    r->trial->result.iterations = batch;
    if (problem->options.matrix_free)
        return;
    const double stopped = now(r);
    double residuals[EXI_CHANNELS] = {0}, sizes[EXI_CHANNELS] = {0};
    double *gathered = exi_problem_gather(problem, x);
    r->out_of_memory |= !gathered;
    for (size_t i = 0; gathered && i < problem->info.rows; i++) {
        for (size_t c = 0, k = EXI_CHANNELS * i; c < EXI_CHANNELS; c++, k++) {
            const double residual = problem->e[k] + problem->p[k] * gathered[k] - x[k];
            residuals[c] += residual * residual;
            sizes[c] += problem->e[k] * problem->e[k];
        }
    }
    free(gathered);
    for (size_t c = 0; c < EXI_CHANNELS; c++)
        residuals[c] = sizes[c] > 0 ? sqrt(residuals[c] / sizes[c]) : 0;
    r->trial->result.residual = fmax(residuals[0], fmax(residuals[1], residuals[2]));
    r->start += now(r) - stopped;
    record(r, batch, residuals);
}

static exi_status run_walks(recorder *r, exi_job *job, double *x)
{
    if (!r->problem->scene)
        return exi_fail(job->error, EXI_ERROR_UNSUPPORTED,
                        "random-walk traces rays, so it needs a scene and not a matrix");
    return exi_solve_by_walks(r->problem, record_walks, r, job, x, &r->trial->result.noise);
}

static exi_status run_solver(recorder *r, const exi_solver *solver,
                             const exi_study_options *options, exi_job *job, double *x)
{
    const exi_problem *problem = r->problem;
    exi_solver_result *result = &r->trial->result;
    if (problem->options.matrix_free)
        return exi_fail(job->error, EXI_ERROR_UNSUPPORTED,
                        "%s needs the matrix, which was left out", result->solver);
    if (exi_solver_needs_weights(solver) && !problem->weights)
        return exi_fail(job->error, EXI_ERROR_UNSUPPORTED,
                        "%s cannot make the matrix symmetric by scaling its rows: %s",
                        result->solver, problem->asymmetry);
    const exi_system system = exi_problem_system(problem);
    const exi_solve_limits limits = {options->tolerance, options->max_iterations};
    const exi_solve_setup setup = {problem->diagonal, options->omega, record, r};
    exi_solve_outcome outcome;
    const exi_status status =
        exi_solver_run_with(solver, &system, &limits, &setup, job, x, &outcome);
    result->iterations = outcome.iterations;
    result->passes = outcome.passes;
    result->residual = result->step_count > 0 ? outcome.residual : NAN;
    return status;
}

exi_status exi_trial_run(const exi_problem *problem, const exi_solver *solver,
                         const exi_study_options *options, exi_job *job, exi_trial *trial,
                         double *x)
{
    exi_solver_result *result = &trial->result;
    *result = (exi_solver_result){.solver = exi_study_solver_name(trial->solver),
                                  .message = trial->message,
                                  .passes = NAN,
                                  .residual = NAN,
                                  .error = NAN,
                                  .noise = NAN};
    const exi_status status = exi_job_begin(job, result->solver);
    if (status != EXI_OK)
        return status;
    exi_error why, *callers = job->error;
    job->error = &why;
    recorder r = {.problem = problem, .trial = trial, .alone = job->threads == 1};
    r.start = now(&r);
    result->status = solver ? run_solver(&r, solver, options, job, x) : run_walks(&r, job, x);
    result->seconds = now(&r) - r.start;
    result->steps = trial->steps;
    job->error = callers;
    if (r.out_of_memory)
        return exi_fail_memory(callers);
    if (result->status == EXI_ERROR_CANCELLED)
        return exi_fail(callers, result->status, "%s", why.message);
    if (result->status != EXI_OK)
        snprintf(trial->message, sizeof trial->message, "%.511s", why.message);
    return EXI_OK;
}
