#include "solvers/solver.h"

#include "solvers/run.h"

#include <string.h>

/* In the order of their time in a bake. CG takes few passes over F, but making F reciprocal for it
 * costs more than the others' whole solve. */
static const exi_solver *const solvers[] = {&exi_gcr,    &exi_gauss_seidel,       &exi_sor,
                                            &exi_jacobi, &exi_conjugate_gradient, &exi_chebyshev,
                                            NULL};

const exi_solver *exi_solver_at(uint32_t index)
{
    const exi_solver *const *solver = solvers;
    for (; *solver && index > 0; index--)
        solver++;
    return *solver;
}

const exi_solver *exi_solver_find(const char *name)
{
    const exi_solver *const *solver = solvers;
    while (*solver && strcmp((*solver)->name, name) != 0)
        solver++;
    return *solver;
}

const exi_solver *exi_solver_find_any(const char *name)
{
    const exi_solver *const rest[] = {&exi_southwell, &exi_overshooting, &exi_sparse_lu,
                                      &exi_dense_lu};
    for (size_t i = 0; i < sizeof rest / sizeof(const exi_solver *); i++)
        if (strcmp(rest[i]->name, name) == 0)
            return rest[i];
    return exi_solver_find(name);
}

const char *exi_solver_name(const exi_solver *solver)
{
    return solver->name;
}

bool exi_solver_needs_weights(const exi_solver *solver)
{
    return solver->needs_weights;
}

exi_status exi_solver_run(const exi_solver *solver, const exi_system *system,
                          const exi_solve_limits *limits, exi_job *job, double *x,
                          exi_solve_outcome *outcome)
{
    return exi_solver_run_with(solver, system, limits, &(exi_solve_setup){0}, job, x, outcome);
}

exi_status exi_solver_run_with(const exi_solver *solver, const exi_system *system,
                               const exi_solve_limits *limits, const exi_solve_setup *setup,
                               exi_job *job, double *x, exi_solve_outcome *outcome)
{
    *outcome = (exi_solve_outcome){0};
    if (!(limits->tolerance > 0))
        return exi_fail(job->error, EXI_ERROR_ARGUMENT, "the tolerance must be above 0, not %g",
                        limits->tolerance);
    if (solver->needs_weights && !system->weights)
        return exi_fail(job->error, EXI_ERROR_ARGUMENT,
                        "%s needs weights that make the matrix symmetric, and there are none",
                        solver->name);
    exi_system used = *system;
    exi_sparse flat = {0};
    if (system->clusters && solver->needs_entries) {
        const exi_status status =
            exi_clusters_flatten(system->f, system->clusters, &flat, job->error);
        if (status != EXI_OK)
            return status;
        used.f = &flat;
        used.clusters = NULL;
    }
    exi_run run;
    exi_status status = exi_run_init(&run, solver, &used, limits, setup, job);
    if (status == EXI_OK && !solver->pivots)
        status = exi_run_check_diagonal(&run);
    if (status == EXI_OK)
        status = solver->solve(&run);
    for (size_t i = 0; status == EXI_OK && i < system->f->rows; i++)
        memcpy(x + EXI_CHANNELS * i, &run.x[i], EXI_CHANNELS * sizeof *x);
    *outcome = run.outcome;
    exi_run_free(&run);
    exi_sparse_free(&flat);
    return status;
}
