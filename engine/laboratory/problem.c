/* Making and reading problems. */
#include "engine/laboratory/problem.h"

#include "base/memory.h"
#include "solvers/weights.h"

#include <stdio.h>
#include <string.h>

static const exi_problem_effort efforts[] = {
    [EXI_QUALITY_DRAFT] = {500, 2e6, 144, 32, 512, 64},
    [EXI_QUALITY_STANDARD] = {2000, 8e6, 576, 64, 2048, 128},
    [EXI_QUALITY_HIGH] = {4000, 64e6, 2304, 256, 8192, 192},
};

void exi_problem_options_init(exi_problem_options *options, size_t size)
{
    const exi_problem_options defaults = {.quality = EXI_QUALITY_STANDARD,
                                          .reflectance = EXI_OWN_REFLECTANCE};
    exi_struct_write(options, size, &defaults, sizeof defaults);
}

void exi_problem_clear(exi_problem *problem)
{
    if (problem->free_source)
        problem->free_source(problem->source);
    exi_factors_free(&problem->factors);
    exi_clusters_free(&problem->clusters);
    exi_pieces_free(&problem->pieces);
    exi_patches_free(&problem->mesh.patches);
    free(problem->name);
    free(problem->p);
    free(problem->e);
    free(problem->weights);
    free(problem->diagonal);
    free(problem->emitted);
    free(problem->direct);
    free(problem->object_names);
    free(problem->view_factors);
}

void exi_problem_free(exi_problem *problem)
{
    if (!problem)
        return;
    exi_problem_clear(problem);
    if (problem->tracer)
        exi_tracer_free(problem->tracer);
    free(problem);
}

static exi_status hand_over(exi_status status, exi_problem *made, exi_problem **problem)
{
    if (status == EXI_OK)
        *problem = made;
    else
        exi_problem_free(made);
    return status;
}

static exi_status check_reflectance(double reflectance, exi_error *error)
{
    return reflectance >= 0 && reflectance <= 1
               ? EXI_OK
               : exi_fail(error, EXI_ERROR_ARGUMENT, "the reflectance must be from 0 to 1, not %g",
                          reflectance);
}

static exi_status check_options(const exi_scene *scene, const exi_problem_options *options,
                                exi_error *error)
{
    const bool faces = options->patches == EXI_PATCHES_FACES;
    const char *fault = NULL;
    if (!scene || !scene->committed)
        fault = "the scene is not committed";
    else if (!exi_quality_name(options->quality))
        fault = "there is no such quality";
    else if ((unsigned)options->form_factors > EXI_FACTORS_HEMICUBE)
        fault = "there is no such way to find form factors";
    else if (options->hemicube_resolution > EXI_MAX_HEMICUBE_RESOLUTION)
        fault = "the hemicube's resolution is too high";
    else if (!faces && options->patches > EXI_MAX_PATCHES)
        fault = "too many patches: ask for fewer";
    else if (faces && options->adaptive)
        fault = "an adaptive mesh needs a number of patches, not the faces";
    if (fault)
        return exi_fail(error, EXI_ERROR_ARGUMENT, "%s", fault);
    if (!(scene->area > 0))
        return exi_fail_at(error, EXI_ERROR_INPUT, scene->name, 0, "no surface has any area");
    return options->reflectance == EXI_OWN_REFLECTANCE
               ? EXI_OK
               : check_reflectance(options->reflectance, error);
}

static exi_status make_mesh(exi_problem *problem, exi_job *job)
{
    const uint32_t asked = problem->options.patches,
                   target = asked ? asked : problem->effort.patches;
    if (target == EXI_PATCHES_FACES)
        return exi_system_mesh_of_faces(problem->tracer, job, &problem->mesh);
    return problem->options.adaptive
               ? exi_problem_adapt_mesh(problem, target, job)
               : exi_system_mesh_uniform(problem->tracer, target, target, job, &problem->mesh);
}

static exi_status build(exi_problem *problem, exi_job *job)
{
    exi_status status = exi_job_begin(job, "patches");
    if (status == EXI_OK)
        status = exi_tracer_create(problem->scene, job, &problem->tracer);
    if (status == EXI_OK)
        status = make_mesh(problem, job);
    if (status == EXI_OK)
        status = exi_job_begin(job, "patch light");
    if (status == EXI_OK)
        status = exi_problem_light(problem, job);
    if (status == EXI_OK && !problem->options.matrix_free) {
        status = exi_job_begin(job, "form factors");
        if (status == EXI_OK)
            status = exi_problem_find_factors(problem, job);
        if (status == EXI_OK)
            status = exi_problem_find_view_factors(problem, job);
        if (status == EXI_OK && problem->options.adaptive && !problem->options.no_clusters)
            status = exi_problem_cluster(problem, job);
    }
    if (status != EXI_OK)
        return status;
    bool lit = false;
    for (size_t k = 0; k < (size_t)EXI_CHANNELS * problem->info.rows; k++)
        lit |= problem->emitted[k] > 0 || problem->direct[k] > 0;
    if (!lit)
        exi_job_warn(job, "no light reaches any patch, so every radiosity is 0");
    status = exi_job_end(job);
    for (uint32_t i = 0; i < job->stage_count; i++) {
        problem->stages[problem->stage_count++] = job->stages[i];
        problem->info.rays += job->stages[i].rays;
        problem->info.seconds += job->stages[i].seconds;
    }
    return status;
}

exi_status exi_problem_from_scene(const exi_scene *scene, const exi_problem_options *options,
                                  exi_problem **problem, exi_error *error)
{
    *problem = NULL;
    exi_problem_options ours;
    exi_problem_options_init(&ours, sizeof ours);
    exi_struct_read(&ours, sizeof ours, options);
    const exi_status status = check_options(scene, &ours, error);
    if (status != EXI_OK)
        return status;
    exi_problem *made = exi_alloc(1, sizeof *made);
    if (!made)
        return exi_fail_memory(error);
    *made = (exi_problem){.name = exi_duplicate_text(scene->name),
                          .options = ours,
                          .scene = scene,
                          .effort = efforts[ours.quality]};
    exi_job job;
    exi_job_init(&job, ours.threads, ours.seed, &ours.monitor, error);
    return hand_over(made->name ? build(made, &job) : exi_fail_memory(error), made, problem);
}

/* Takes the diagonal and the zeros out of G, and negates the rest to give F. */
static exi_status split_matrix(exi_problem *problem, exi_error *error)
{
    exi_sparse *f = &problem->factors.f;
    size_t kept = 0;
    for (size_t i = 0; i < f->rows; i++) {
        const size_t begin = f->start[i], end = f->start[i + 1];
        f->start[i] = kept;
        for (size_t k = begin; k < end; k++) {
            if (!isfinite(f->precise[k]))
                return exi_fail_at(error, EXI_ERROR_INPUT, problem->name, 0,
                                   "entry (%zu, %u) is not a finite number", i + 1,
                                   f->column[k] + 1);
            if (f->column[k] == i) {
                problem->diagonal[i] = f->precise[k];
            } else if (f->precise[k] != 0) {
                f->column[kept] = f->column[k];
                f->precise[kept++] = -f->precise[k];
            }
        }
    }
    problem->info.entries = f->start[f->rows] = kept;
    exi_error why;
    const exi_status status = exi_find_weights(f, problem->diagonal, problem->weights, &why);
    if (status == EXI_ERROR_UNSUPPORTED) {
        snprintf(problem->asymmetry, sizeof problem->asymmetry, "%.255s", why.message);
        free(problem->weights);
        problem->weights = NULL;
    }
    return status == EXI_ERROR_MEMORY ? exi_fail_memory(error) : EXI_OK;
}

/* The solvers square these, so they must stay well inside a double's range. */
static exi_status take_rhs(exi_problem *problem, const double *rhs, uint32_t channels,
                           exi_error *error)
{
    const double limit = 1e100;
    for (size_t c = 0; c < EXI_CHANNELS; c++) {
        double largest = 0;
        for (size_t i = 0; i < problem->info.rows; i++) {
            const double value = rhs[channels * i + c % channels];
            problem->p[EXI_CHANNELS * i + c] = 1;
            problem->e[EXI_CHANNELS * i + c] = value;
            largest = isnan(value) ? INFINITY : fmax(largest, fabs(value));
        }
        if (largest > limit || (largest > 0 && largest < 1 / limit))
            return exi_fail_at(error, EXI_ERROR_INPUT, problem->name, 0,
                               "the largest value of the right-hand side is %g: scale it to lie "
                               "between %g and %g",
                               largest, 1 / limit, limit);
    }
    return EXI_OK;
}

exi_status exi_problem_from_entries(const char *name, uint32_t rows,
                                    const exi_sparse_entry *entries, size_t count,
                                    const double *rhs, uint32_t channels, exi_problem **problem,
                                    exi_error *error)
{
    *problem = NULL;
    exi_problem *made = exi_alloc(1, sizeof *made);
    if (!made)
        return exi_fail_memory(error);
    *made = (exi_problem){.name = exi_duplicate_text(name),
                          .info = {.rows = rows, .fronts = rows},
                          .options.reflectance = EXI_OWN_REFLECTANCE,
                          .p = exi_alloc(rows, EXI_CHANNELS * sizeof(double)),
                          .e = exi_alloc(rows, EXI_CHANNELS * sizeof(double)),
                          .weights = exi_alloc(rows, sizeof(double)),
                          .diagonal = exi_alloc_zero(rows, sizeof(double))};
    exi_status status = made->name && made->p && made->e && made->weights && made->diagonal
                            ? take_rhs(made, rhs, channels, error)
                            : exi_fail_memory(error);
    if (status == EXI_OK)
        status = exi_sparse_assemble_precise(rows, entries, count, &made->factors.f, error);
    if (status == EXI_OK)
        status = split_matrix(made, error);
    return hand_over(status, made, problem);
}

exi_status exi_problem_from_matrix(const exi_matrix *matrix, const double *rhs, uint32_t channels,
                                   exi_problem **problem, exi_error *error)
{
    *problem = NULL;
    exi_matrix ours = {0};
    exi_struct_read(&ours, sizeof ours, matrix);
    if (ours.rows == 0 || !ours.row || !ours.column || !ours.value)
        return exi_fail(error, EXI_ERROR_ARGUMENT, "the matrix is empty, or its size is not set");
    if (!rhs || (channels != 1 && channels != EXI_CHANNELS))
        return exi_fail(error, EXI_ERROR_ARGUMENT, "the right-hand side needs 1 or 3 channels");
    exi_sparse_entry *entries = exi_alloc(ours.count, sizeof *entries);
    if (!entries)
        return exi_fail_memory(error);
    for (size_t k = 0; k < ours.count; k++)
        entries[k] = (exi_sparse_entry){ours.row[k], ours.column[k], ours.value[k]};
    const exi_status status =
        exi_problem_from_entries("", ours.rows, entries, ours.count, rhs, channels, problem, error);
    free(entries);
    return status;
}

void exi_problem_update_source(exi_problem *problem)
{
    for (size_t k = 0; k < (size_t)EXI_CHANNELS * problem->info.rows; k++) {
        if (problem->options.reflectance != EXI_OWN_REFLECTANCE)
            problem->p[k] = problem->options.reflectance;
        problem->e[k] = problem->emitted[k] + problem->p[k] * problem->direct[k];
    }
}

exi_status exi_problem_set_reflectance(exi_problem *problem, double reflectance, exi_error *error)
{
    if (!problem->scene)
        return exi_fail(error, EXI_ERROR_ARGUMENT, "a matrix has no reflectance to replace");
    const exi_status status = check_reflectance(reflectance, error);
    if (status == EXI_OK) {
        problem->options.reflectance = reflectance;
        exi_problem_update_source(problem);
    }
    return status;
}

void exi_problem_get_info(const exi_problem *problem, exi_problem_info *info, size_t size)
{
    exi_struct_write(info, size, &problem->info, sizeof problem->info);
}

exi_system exi_problem_system(const exi_problem *problem)
{
    return (exi_system){&problem->factors.f, problem->p, problem->e, problem->weights,
                        .clusters = problem->info.clusters > 0 ? &problem->clusters : NULL};
}

/* y += matrix x */
static void add_product(const exi_sparse *matrix, const double *x, double *y)
{
    for (size_t i = 0; i < matrix->rows; i++)
        for (size_t k = matrix->start[i]; k < matrix->start[i + 1]; k++)
            for (size_t c = 0; c < EXI_CHANNELS; c++)
                y[EXI_CHANNELS * i + c] +=
                    exi_sparse_value(matrix, k) * x[(size_t)EXI_CHANNELS * matrix->column[k] + c];
}

double *exi_problem_gather(const exi_problem *problem, const double *x)
{
    const size_t rows = problem->info.rows;
    double *gathered = exi_alloc_zero(rows + problem->info.clusters, EXI_CHANNELS * sizeof *x);
    if (!gathered)
        return NULL;
    double *means = gathered + EXI_CHANNELS * rows;
    add_product(&problem->factors.f, x, gathered);
    add_product(&problem->clusters.members, x, means);
    add_product(&problem->clusters.links, means, gathered);
    return gathered;
}
