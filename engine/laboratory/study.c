/* Choosing the solvers for a problem, running them, and judging their answers. */
#include "engine/laboratory/study.h"

#include "base/memory.h"
#include "engine/laboratory/timing.h"

#include <string.h>

/* The first EXI_STUDY_SOLVERS names are solvers, and the rest stand for some of them. */
enum {
    SOUTHWELL = 6,
    OVERSHOOTING,
    RANDOM_WALK,
    SPARSE_LU,
    DENSE_LU,
    DIRECT,
    ALL,
    NAMES
};

static const char *const names[NAMES] = {
    "jacobi",       "gauss-seidel", "sor",       "chebyshev", "cg",     "gcr", "southwell",
    "overshooting", "random-walk",  "sparse-lu", "dense-lu",  "direct", "all"};

/* A direct solve that nobody asked for may take this many operations: a few seconds, or dense LU of
 * 5,300 rows. */
static const double affordable_cost = 1e11;

/* Progressive refinement needs clusters spelt out, which unasked may take a gigabyte. */
static const size_t affordable_entries = 1 << 26;

/* Up to this many rows, even the slower direct solver takes well under a second. */
static const uint32_t few_rows = 800;

typedef struct comparison {
    const exi_problem *problem;
    const exi_study_options *options;
    exi_job job;
    exi_trial_bench bench;
    exi_case *record;
    double *x, *reference; /* the second is NULL until there is one */
    double best;           /* the residual of the case's solution */
} comparison;

const char *exi_study_solver_name(uint32_t index)
{
    return index < NAMES ? names[index] : NULL;
}

void exi_study_options_init(exi_study_options *options, size_t size)
{
    const exi_study_options defaults = {.tolerance = 1e-6, .max_iterations = 20000};
    exi_struct_write(options, size, &defaults, sizeof defaults);
}

static exi_status read_options(const exi_study_options *options, bool *named, exi_error *error)
{
    if (!(options->tolerance > 0 && options->tolerance < 1))
        return exi_fail(error, EXI_ERROR_ARGUMENT, "the tolerance must be between 0 and 1, not %g",
                        options->tolerance);
    if (!(options->omega >= 0 && options->omega < 2))
        return exi_fail(error, EXI_ERROR_ARGUMENT, "omega must be between 0 and 2, not %g",
                        options->omega);
    if (options->repeats > EXI_MAX_REPEATS)
        return exi_fail(error, EXI_ERROR_ARGUMENT, "a solve can be timed at most %d times",
                        EXI_MAX_REPEATS);
    for (const char *name = options->solvers ? options->solvers : names[ALL];; name++) {
        name += strspn(name, " ");
        const size_t length = strcspn(name, ",");
        uint32_t index = 0;
        while (index < NAMES &&
               (strlen(names[index]) != length || strncmp(names[index], name, length) != 0))
            index++;
        if (index == NAMES)
            return exi_fail(error, EXI_ERROR_ARGUMENT, "there is no solver '%.*s'", (int)length,
                            name);
        named[index] = true;
        name += length;
        if (!*name)
            return EXI_OK;
    }
}

/* Replaces "direct" and "all" by solvers, and picks the one for the reference, or EXI_NONE. */
static exi_status choose(const comparison *c, bool *named, uint32_t *reference)
{
    const exi_problem *problem = c->problem;
    const bool has_matrix = !problem->options.matrix_free;
    const exi_system system = exi_equations_system(&problem->equations);
    const exi_solver *quicker = &exi_dense_lu;
    double cost = INFINITY;
    exi_status status = EXI_OK;
    if (has_matrix && (named[DIRECT] || named[ALL] || !c->options->skip_reference))
        status = exi_solver_pick_direct(&system, &quicker, &cost, c->job.error);
    const uint32_t direct = quicker == &exi_dense_lu ? DENSE_LU : SPARSE_LU;
    const bool unasked = cost <= affordable_cost && !c->options->skip_reference;
    named[direct] |= named[DIRECT] || (named[ALL] && unasked);
    const bool can_shoot =
        !system.clusters || exi_clusters_flat_size(system.f, system.clusters) <= affordable_entries;
    for (uint32_t i = 0; named[ALL] && i < EXI_STUDY_SOLVERS; i++) {
        const exi_solver *solver = exi_solver_find_any(names[i]);
        if (solver && problem->scene && !system.weights && exi_solver_needs_weights(solver))
            continue;
        named[i] |= i < SOUTHWELL      ? has_matrix
                    : i < RANDOM_WALK  ? has_matrix && can_shoot
                    : i == RANDOM_WALK ? exi_problem_is_classic(problem)
                                       : unasked && problem->info.rows <= few_rows;
    }
    const uint32_t other = DENSE_LU + SPARSE_LU - direct;
    *reference = named[direct] ? direct : named[other] ? other : unasked ? direct : EXI_NONE;
    return status;
}

/* Each term is summed on its own, so the three agree only if x is a solution and F is sound. */
static bool find_balance(const exi_equations *q, const double *x, exi_case_info *info)
{
    const exi_terms *t = &q->terms;
    double *gathered = exi_equations_gather(q, x);
    if (!gathered)
        return false;
    for (size_t c = 0; c < EXI_CHANNELS; c++)
        info->emitted[c] = info->absorbed[c] = info->escaped[c] = 0;
    for (size_t i = 0; i < t->rows; i++) {
        for (size_t c = 0, k = EXI_CHANNELS * i; c < EXI_CHANNELS; c++, k++) {
            info->emitted[c] += t->areas[i] * (t->emitted[k] + t->direct[k]);
            info->absorbed[c] += t->areas[i] * (1 - t->p[k]) * (gathered[k] + t->direct[k]);
            info->escaped[c] += t->areas[i] * x[k] * q->factors.escape[i];
        }
    }
    free(gathered);
    return true;
}

/* Runs the trial's solver. Its answer may become the reference, and if `listed`, the solution. */
static exi_status try_solver(comparison *c, exi_trial *trial, bool listed, bool is_reference)
{
    const size_t values = (size_t)EXI_CHANNELS * c->problem->info.rows;
    exi_solver_result *result = &trial->result;
    const exi_status status = exi_trial_run(&c->bench, trial, c->x);
    if (status != EXI_OK || result->status != EXI_OK)
        return status;
    if (is_reference) {
        c->bench.reference = c->reference = exi_duplicate(c->x, values, sizeof *c->x);
        if (!c->reference)
            return exi_fail_memory(c->job.error);
        result->error = 0;
    }
    const double rank = trial->solver == RANDOM_WALK ? INFINITY : result->residual;
    if (listed && (!c->record->info.solver || rank < c->best)) {
        c->best = rank;
        c->record->info.solver = result->solver;
        c->record->info.solution = memcpy(c->record->solution, c->x, values * sizeof *c->x);
    }
    return EXI_OK;
}

static exi_status compare(comparison *c, bool *named)
{
    exi_case *record = c->record;
    uint32_t reference;
    exi_status status = choose(c, named, &reference);
    exi_trial unlisted = {.solver = reference, .name = exi_study_solver_name(reference)},
              *first = reference == EXI_NONE ? NULL : &unlisted;
    for (uint32_t i = 0; i < EXI_STUDY_SOLVERS; i++) {
        if (!named[i])
            continue;
        exi_trial *trial = &record->trials[record->info.results++];
        trial->solver = i;
        trial->name = names[i];
        first = i == reference ? trial : first;
    }
    if (status == EXI_OK && first)
        status = try_solver(c, first, first != &unlisted, true);
    exi_trial_free(&unlisted);
    for (uint32_t i = 0; status == EXI_OK && i < record->info.results; i++)
        if (&record->trials[i] != first)
            status = try_solver(c, &record->trials[i], true, false);
    if (status == EXI_OK)
        status = exi_time_trials(&c->bench, record->trials, record->info.results, c->x);
    const exi_equations *q = &c->problem->equations;
    for (size_t k = 0;
         record->info.solution && q->outside && k < (size_t)EXI_CHANNELS * q->terms.rows; k++)
        record->solution[k] = fmax(record->solution[k], 0) + q->outside[k];
    if (status == EXI_OK && record->info.solution && exi_problem_is_classic(c->problem) &&
        q->factors.escape && !find_balance(q, record->solution, &record->info))
        status = exi_fail_memory(c->job.error);
    return status == EXI_OK ? exi_job_end(&c->job) : status;
}

static void free_case(exi_case *record)
{
    if (!record)
        return;
    for (uint32_t i = 0; i < record->info.results; i++)
        exi_trial_free(&record->trials[i]);
    free(record->solution);
    free(record);
}

exi_status exi_study_add(exi_study *study, const exi_problem *problem,
                         const exi_study_options *options, exi_error *error)
{
    exi_study_options ours;
    exi_study_options_init(&ours, sizeof ours);
    exi_struct_read(&ours, sizeof ours, options);
    bool named[NAMES] = {0};
    exi_status status = read_options(&ours, named, error);
    if (status != EXI_OK)
        return status;
    if (study->count == EXI_MAX_STUDY_CASES)
        return exi_fail(error, EXI_ERROR_LIMIT, "a study holds at most %d cases",
                        EXI_MAX_STUDY_CASES);
    exi_case *record = exi_alloc_zero(1, sizeof *record);
    if (!record)
        return exi_fail_memory(error);
    comparison c = {.problem = problem,
                    .options = &ours,
                    .record = record,
                    .x = exi_alloc(problem->info.rows, EXI_CHANNELS * sizeof(double))};
    exi_job_init(&c.job, ours.threads, problem->options.seed, &ours.monitor, error);
    c.bench = (exi_trial_bench){problem, &ours, &c.job, NULL};
    record->info = (exi_case_info){.rows = problem->info.rows,
                                   .reflectance = problem->options.reflectance,
                                   .emitted = {NAN, NAN, NAN},
                                   .absorbed = {NAN, NAN, NAN},
                                   .escaped = {NAN, NAN, NAN}};
    record->problem = problem->info;
    record->of_scene = problem->scene != NULL;
    record->options = (exi_study_options){.tolerance = ours.tolerance,
                                          .max_iterations = ours.max_iterations,
                                          .omega = ours.omega,
                                          .threads = c.job.threads};
    record->solution = exi_alloc(problem->info.rows, EXI_CHANNELS * sizeof(double));
    status = c.x && record->solution ? compare(&c, named) : exi_fail_memory(error);
    if (status == EXI_OK) {
        /* Only the last case is pictured. */
        exi_case *last = study->count > 0 ? study->cases[study->count - 1] : NULL;
        for (uint32_t i = 0; last && i < last->info.results; i++) {
            free(last->trials[i].snapshots);
            last->trials[i].snapshots = NULL;
        }
        study->cases[study->count++] = record;
    } else {
        free_case(record);
    }
    free(c.x);
    free(c.reference);
    return status;
}

exi_status exi_problem_solve(const exi_problem *problem, const exi_study_options *options,
                             double *x, exi_error *error)
{
    exi_study_options ours;
    exi_study_options_init(&ours, sizeof ours);
    exi_struct_read(&ours, sizeof ours, options);
    ours.skip_reference = true;
    if (!ours.solvers)
        ours.solvers = !problem->scene                 ? "direct"
                       : problem->options.matrix_free  ? "all"
                       : problem->equations.reciprocal ? "cg"
                                                       : "gcr";
    exi_study study = {0};
    ours.repeats = 1;
    exi_status status = exi_study_add(&study, problem, &ours, error);
    const exi_case *record = study.cases[0];
    if (record && record->info.solution)
        memcpy(x, record->solution, (size_t)EXI_CHANNELS * problem->info.rows * sizeof *x);
    else if (record)
        status = exi_fail_at(error, record->trials[0].result.status, problem->name, 0, "%s",
                             record->trials[0].message);
    free_case(study.cases[0]);
    return status;
}

exi_status exi_study_create(exi_study **study, exi_error *error)
{
    *study = exi_alloc_zero(1, sizeof **study);
    return *study ? EXI_OK : exi_fail_memory(error);
}

void exi_study_free(exi_study *study)
{
    for (uint32_t i = 0; study && i < study->count; i++)
        free_case(study->cases[i]);
    free(study);
}

bool exi_study_get_case(const exi_study *study, uint32_t index, exi_case_info *info, size_t size)
{
    if (index >= study->count)
        return false;
    exi_struct_write(info, size, &study->cases[index]->info, sizeof *info);
    return true;
}

bool exi_study_get_result(const exi_study *study, uint32_t case_index, uint32_t index,
                          exi_solver_result *result, size_t size)
{
    if (case_index >= study->count || index >= study->cases[case_index]->info.results)
        return false;
    exi_struct_write(result, size, &study->cases[case_index]->trials[index].result, sizeof *result);
    return true;
}
