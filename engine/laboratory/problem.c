/* Making and reading problems. */
#include "engine/laboratory/problem.h"

#include "base/memory.h"
#include "engine/bake/quality.h"
#include "solvers/weights.h"

#include <stdio.h>
#include <string.h>

/* View factors that need rays of their own take this share of those that a quality gives F. */
static const double exchange_share = 0.25;

void exi_problem_options_init(exi_problem_options *options, size_t size)
{
    const exi_problem_options defaults = {.quality = EXI_QUALITY_STANDARD,
                                          .reflectance = EXI_OWN_REFLECTANCE};
    exi_struct_write(options, size, &defaults, sizeof defaults);
}

void exi_problem_free(exi_problem *problem)
{
    if (!problem)
        return;
    if (problem->free_source)
        problem->free_source(problem->source);
    exi_equations_free(&problem->equations);
    exi_exchange_free(&problem->exchange);
    exi_tracer_free(problem->tracer);
    free(problem->name);
    free(problem->diagonal);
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

static exi_status check_bake(const exi_bake_options *bake, const exi_problem_options *options,
                             exi_error *error)
{
    const char *fault = NULL;
    if (options->adaptive || options->matrix_free || options->hemicube_resolution ||
        options->reflectance != EXI_OWN_REFLECTANCE)
        fault = "a bake's system has its own mesh, matrix, hemicubes and reflectances";
    else if (bake->resolution > EXI_MAX_RESOLUTION ||
             !(bake->texel_size >= 0 && isfinite(bake->texel_size)))
        fault = "there is no such resolution or texel size";
    else if (bake->solver && !exi_solver_find(bake->solver))
        fault = "a bake has no such solver";
    return fault ? exi_fail(error, EXI_ERROR_ARGUMENT, "%s", fault) : EXI_OK;
}

static exi_pass_settings choose_settings(const exi_scene *scene, const exi_problem_options *options)
{
    exi_pass_settings settings =
        options->bake ? exi_pass_of_bake(scene, options->bake)
                      : (exi_pass_settings){.meshing = options->adaptive ? EXI_MESH_ADAPTIVE
                                                                         : EXI_MESH_UNIFORM};
    exi_diffuse_settings *diffuse = &settings.diffuse;
    *diffuse = exi_diffuse_settings_for(options->quality);
    diffuse->effort.method = options->form_factors;
    diffuse->reflectance = options->reflectance;
    diffuse->matrix_free = options->matrix_free;
    if (options->patches)
        diffuse->patches = options->patches;
    if (options->hemicube_resolution)
        diffuse->effort.hemicube_resolution = options->hemicube_resolution;
    return settings;
}

static size_t count_entries(const exi_sparse *matrix)
{
    return matrix->rows > 0 ? matrix->start[matrix->rows] : 0;
}

static exi_problem_info describe(const exi_equations *q, const exi_exchange *exchange)
{
    return (exi_problem_info){.rows = q->mesh.rows,
                              .fronts = q->mesh.fronts,
                              .entries = count_entries(&q->factors.f) +
                                         count_entries(&q->clusters.links) +
                                         count_entries(&q->clusters.members),
                              .exact_pairs = q->record.exact_pairs,
                              .objects = exchange->count,
                              .raw_reciprocity_error = q->record.sampled.reciprocity,
                              .raw_row_sum_error = q->record.sampled.row_sum,
                              .reciprocity_error = q->record.used.reciprocity,
                              .row_sum_error = q->record.used.row_sum,
                              .clusters = q->clusters.members.rows,
                              .mean_row_sum_error = q->record.sampled.mean_row_sum,
                              .by_material = exchange->by_material};
}

static exi_status build(exi_problem *problem, exi_job *job)
{
    const exi_problem_options *options = &problem->options;
    const exi_factor_effort *effort = &problem->settings.diffuse.effort;
    exi_equations *q = &problem->equations;
    exi_status status = exi_job_begin(job, "ray tree");
    if (status == EXI_OK)
        status = exi_tracer_create(problem->scene, job, &problem->tracer);
    if (status == EXI_OK)
        status = exi_first_pass(problem->tracer, &problem->settings, job, q);
    if (status == EXI_OK && !options->matrix_free)
        status = exi_exchange_find(problem->tracer, q, options->by_material,
                                   exchange_share * effort->rays, job, &problem->exchange);
    if (status == EXI_OK && options->adaptive && !options->no_clusters && !options->matrix_free)
        status = exi_equations_cluster(effort, job, q);
    if (status != EXI_OK)
        return status;
    problem->info = describe(q, &problem->exchange);
    bool lit = false;
    for (size_t k = 0; k < (size_t)EXI_CHANNELS * problem->info.rows; k++)
        lit |= q->terms.emitted[k] > 0 || q->terms.direct[k] > 0;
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
    exi_bake_options bake;
    exi_bake_options_init(&bake, sizeof bake);
    exi_struct_read(&bake, sizeof bake, ours.bake);
    if (ours.bake) {
        ours.bake = &bake;
        ours.quality = bake.quality;
        ours.patches = bake.patches;
        ours.form_factors = bake.form_factors;
        ours.seed = bake.seed;
    }
    exi_status status = check_options(scene, &ours, error);
    if (status == EXI_OK && ours.bake)
        status = check_bake(&bake, &ours, error);
    if (status != EXI_OK)
        return status;
    exi_problem *made = exi_alloc(1, sizeof *made);
    if (!made)
        return exi_fail_memory(error);
    *made = (exi_problem){.name = exi_duplicate_text(scene->name),
                          .options = ours,
                          .asymmetry = "a bake makes F reciprocal only for a solver that needs it",
                          .scene = scene,
                          .settings = choose_settings(scene, &ours)};
    made->options.bake = NULL;
    exi_job job;
    exi_job_init(&job, ours.threads, ours.seed, &ours.monitor, error);
    return hand_over(made->name ? build(made, &job) : exi_fail_memory(error), made, problem);
}

/* Takes the diagonal and the zeros out of G, and negates the rest to give F. */
static exi_status split_matrix(exi_problem *problem, exi_error *error)
{
    exi_sparse *f = &problem->equations.factors.f;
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
    const exi_status status =
        exi_find_weights(f, problem->diagonal, problem->equations.terms.areas, &why);
    if (status == EXI_ERROR_UNSUPPORTED)
        snprintf(problem->asymmetry, sizeof problem->asymmetry, "%.255s", why.message);
    problem->equations.reciprocal = status == EXI_OK;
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
            problem->equations.terms.p[EXI_CHANNELS * i + c] = 1;
            problem->equations.terms.e[EXI_CHANNELS * i + c] = value;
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
                          .diagonal = exi_alloc_zero(rows, sizeof(double))};
    exi_status status =
        made->name && made->diagonal && exi_terms_create(rows, &made->equations.terms)
            ? take_rhs(made, rhs, channels, error)
            : exi_fail_memory(error);
    if (status == EXI_OK)
        status =
            exi_sparse_assemble_precise(rows, entries, count, &made->equations.factors.f, error);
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

exi_status exi_problem_set_reflectance(exi_problem *problem, double reflectance, exi_error *error)
{
    if (!exi_problem_is_classic(problem))
        return exi_fail(error, EXI_ERROR_ARGUMENT, "%s has no reflectance to replace",
                        problem->scene ? "a bake's system" : "a matrix");
    const exi_status status = check_reflectance(reflectance, error);
    if (status == EXI_OK) {
        problem->options.reflectance = reflectance;
        exi_terms_combine(&problem->equations.terms, reflectance);
    }
    return status;
}

void exi_problem_get_info(const exi_problem *problem, exi_problem_info *info, size_t size)
{
    exi_struct_write(info, size, &problem->info, sizeof problem->info);
}

const char *exi_problem_object_name(const exi_problem *problem, uint32_t object)
{
    return object < problem->info.objects ? problem->exchange.names[object] : NULL;
}

double exi_problem_view_factor(const exi_problem *problem, uint32_t from, uint32_t to)
{
    const size_t count = problem->info.objects;
    return from < count && to < count ? problem->exchange.factors[from * count + to] : NAN;
}
