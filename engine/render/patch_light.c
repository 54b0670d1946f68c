#include "engine/render/patch_light.h"

#include "base/memory.h"
#include "engine/bake/quality.h"
#include "engine/radiosity/random_walk.h"

#include <string.h>

enum {
    MOST_STRATA = 12,
    MOST_ITERATIONS = 20000
};

/* No gather averages these patches, so each needs many times a bake's rays. These are for them all.
 */
static const double RAYS[] = {
    [EXI_QUALITY_DRAFT] = 2e6, [EXI_QUALITY_STANDARD] = 12e6, [EXI_QUALITY_HIGH] = 60e6};
static const exi_direct_settings DIRECT = {.tolerance = 0.02f, .most_rays = 64, .edge_rays = 1};

/* Light that outlives this many bounces has only the system's damping to end it. */
static const double MOST_BOUNCES = 1e4;

/* A bounce that adds less than this share to every patch is the last that can show. */
static const double SETTLED = 1e-7;

static bool is_named(const exi_bake_options *options, const char *name)
{
    return options->solver && strcmp(options->solver, name) == 0;
}

static const char *find_fault(const exi_bake_options *o, const exi_patch_steps *steps)
{
    const bool faces = o->patches == EXI_PATCHES_FACES;
    if (o->solver && !exi_solver_find_any(o->solver) && !is_named(o, "direct") &&
        !is_named(o, "random-walk"))
        return "there is no such solver";
    if ((unsigned)o->form_factors > EXI_FACTORS_HEMICUBE)
        return "there is no such way to find form factors";
    if ((!faces && o->patches > EXI_MAX_PATCHES) || o->resolution > EXI_MAX_RESOLUTION)
        return "too many patches: ask for fewer";
    if (faces && steps->adaptive)
        return "an adaptive mesh needs a number of patches, not the faces";
    if (steps->bounces >= 0 && (o->solver || steps->max_iterations))
        return "a number of bounces takes no solver, and no limit of iterations";
    return steps->max_iterations && is_named(o, "random-walk") ? "random walks have no iterations"
                                                               : NULL;
}

static exi_pass_settings choose_settings(const exi_scene *scene, exi_bake_options options,
                                         const exi_patch_steps *steps)
{
    exi_diffuse_settings diffuse = exi_diffuse_settings_for(options.quality);
    diffuse.effort.method = options.form_factors;
    diffuse.patches = options.patches ? options.patches : diffuse.patches;
    if (steps->adaptive || is_named(&options, "random-walk"))
        return (exi_pass_settings){steps->adaptive ? EXI_MESH_ADAPTIVE : EXI_MESH_UNIFORM,
                                   .diffuse = diffuse};
    const exi_solver *solver =
        options.solver ? exi_solver_find_any(options.solver) : exi_solver_at(0);
    if (!solver || solver == &exi_sparse_lu || solver == &exi_dense_lu)
        options.patches = diffuse.patches;
    options.solver = NULL;
    exi_pass_settings settings = exi_pass_of_bake(scene, &options);
    exi_radiosity_settings *s = &settings.surveyed;
    const double patches =
        s->patches == EXI_PATCHES_FACES ? 2.0 * scene->triangle_count : s->patches;
    s->strata = (uint8_t)fmax(fmin(sqrt(RAYS[options.quality] / patches / EXI_LANES), MOST_STRATA),
                              s->strata);
    s->direct = options.quality == EXI_QUALITY_DRAFT ? s->direct : DIRECT;
    s->solver = solver ? solver : s->solver;
    /* A secondary emitter's light would skip a step. */
    s->keep_hot_spots |= steps->bounces >= 0 || steps->max_iterations > 0;
    return settings;
}

/* Sets x to the light that was reflected at most this often. */
static exi_status bounce(const exi_equations *q, int32_t bounces, exi_job *job, double *x)
{
    const exi_terms *t = &q->terms;
    const size_t values = (size_t)EXI_CHANNELS * t->rows;
    memcpy(x, t->emitted, values * sizeof *x);
    exi_status status = EXI_OK;
    bool settled = false;
    for (int32_t done = 0; status == EXI_OK && done < bounces && !settled; done++) {
        double *gathered = exi_equations_gather(q, x);
        if (!gathered)
            return exi_fail_memory(job->error);
        settled = true;
        for (size_t k = 0; k < values; k++) {
            const double before = x[k];
            x[k] = t->e[k] + t->p[k] * gathered[k];
            settled &= x[k] - before <= SETTLED * fabs(before);
        }
        free(gathered);
        status = exi_job_progress(job, (double)done / bounces);
    }
    return status;
}

static bool has_settled(const exi_terms *t, const double *x)
{
    double source = 0, all = 0;
    for (size_t k = 0; k < (size_t)EXI_CHANNELS * t->rows; k++) {
        source += t->areas[k / EXI_CHANNELS] * (fabs(t->emitted[k]) + t->e[k]);
        all += t->areas[k / EXI_CHANNELS] * x[k];
    }
    return all <= MOST_BOUNCES * source;
}

static exi_status solve(const exi_equations *q, const exi_bake_options *options,
                        uint32_t max_iterations, exi_job *job, double *x)
{
    const exi_system system = exi_equations_system(q);
    const exi_solver *solver =
        options->solver ? exi_solver_find_any(options->solver) : exi_solver_at(0);
    double cost;
    exi_status status =
        solver ? EXI_OK : exi_solver_pick_direct(&system, &solver, &cost, job->error);
    const exi_solve_limits limits = {exi_effort_for(options->quality, 1).radiosity.tolerance,
                                     max_iterations ? max_iterations : MOST_ITERATIONS};
    exi_solve_outcome outcome;
    if (status == EXI_OK)
        status = exi_solver_run_with(solver, &system, &limits,
                                     &(exi_solve_setup){.keep_unfinished = max_iterations > 0}, job,
                                     x, &outcome);
    if (status == EXI_OK && !max_iterations && !has_settled(&q->terms, x))
        return exi_fail(job->error, EXI_ERROR_NO_CONVERGENCE,
                        "the light never settles, as in a closed room that reflects all of it: "
                        "lower the reflectance below 1");
    return status;
}

/* Sets the irradiance from what x sends. If `as_it_is`, it is instead whatever the patch reflects
 * as x, so that the picture is not a step ahead of its solver. */
static bool write_light(const exi_equations *q, const double *x, bool as_it_is,
                        exi_patch_light *light)
{
    const exi_terms *t = &q->terms;
    double *gathered = exi_equations_gather(q, x);
    double *first = q->straight ? NULL : exi_equations_gather(q, t->emitted);
    const bool found = gathered && (first || q->straight);
    for (size_t i = 0; found && i < t->rows; i++) {
        double all[EXI_CHANNELS], direct[EXI_CHANNELS];
        for (size_t c = 0, k = EXI_CHANNELS * i; c < EXI_CHANNELS; c++, k++) {
            all[c] = fmax(as_it_is && t->p[k] > 0 ? (x[k] - t->emitted[k]) / t->p[k]
                                                  : t->direct[k] + gathered[k],
                          0);
            direct[c] = fmin(first ? t->direct[k] + first[k] : q->straight[k], all[c]);
        }
        light[i].irradiance = exi_direction(all);
        light[i].direct = exi_direction(direct);
    }
    free(gathered);
    free(first);
    return found;
}

static exi_status light_rows(const exi_tracer *tracer, const exi_equations *q,
                             const exi_pass_settings *settings, const exi_bake_options *options,
                             const exi_patch_steps *steps, exi_job *job, exi_patch_light *light)
{
    double *x = exi_alloc(q->terms.rows, EXI_CHANNELS * sizeof *x), noise;
    if (!x)
        return exi_fail_memory(job->error);
    const bool walks = is_named(options, "random-walk");
    exi_status status = exi_job_begin(job, "solve");
    if (status == EXI_OK && steps->bounces > 0)
        status = bounce(q, steps->bounces - 1, job, x);
    else if (status == EXI_OK && walks)
        status =
            exi_solve_by_walks(tracer, q, &settings->diffuse.effort, NULL, NULL, job, x, &noise);
    else if (status == EXI_OK)
        status = solve(q, options, steps->max_iterations, job, x);
    if (status == EXI_OK && !write_light(q, x, walks || steps->max_iterations > 0, light))
        status = exi_fail_memory(job->error);
    free(x);
    return status;
}

exi_status exi_light_patches(const exi_tracer *tracer, const exi_bake_options *options,
                             const exi_patch_steps *steps, exi_job *job, exi_bake **bake)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    const char *fault = find_fault(options, steps);
    exi_bake *made = *bake = exi_alloc_zero(1, sizeof *made);
    if (fault || !made)
        return fault ? exi_fail(job->error, EXI_ERROR_ARGUMENT, "%s", fault)
                     : exi_fail_memory(job->error);
    made->scene = scene;
    const exi_pass_settings settings = choose_settings(scene, *options, steps);
    exi_equations q;
    exi_status status = exi_first_pass(tracer, &settings, job, &q);
    made->patch_light = exi_alloc_zero(q.mesh.patches.count, sizeof *made->patch_light);
    if (status == EXI_OK && !made->patch_light)
        status = exi_fail_memory(job->error);
    else if (status == EXI_OK && steps->bounces != 0)
        status = light_rows(tracer, &q, &settings, options, steps, job, made->patch_light);
    made->system.patches = q.mesh.patches;
    q.mesh.patches = (exi_patches){0};
    exi_equations_free(&q);
    if (status == EXI_ERROR_NO_CONVERGENCE && job->error)
        return exi_fail_at(job->error, status, scene->name, 0, "%s", job->error->message);
    return status;
}
