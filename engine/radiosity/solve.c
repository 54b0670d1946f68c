/* Real scenes have pure white or mirrored hollows, into which a trace of light leaks and where it
 * then never dies. So patches that get back nearly all that they send are damped at first. That
 * answer stands if the damping took almost none of the scene's light. */
#include "engine/radiosity/solve.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "engine/factors/reciprocity.h"

enum {
    /* Enough for Jacobi in a closed room of reflectance 0.999. */
    MOST_ITERATIONS = 20000,
    ROWS_A_TASK = 1024
};

/* Damping holds the share of a uniform light that comes back to a patch to this. */
static const float MOST_GAIN = 0.98f;

/* Shares of the light that the damping may take: without a second try, and if that try fails. */
static const double UNNOTICED = 1e-3, TOLERATED = 0.1;

typedef struct solving {
    exi_radiosity *r;
    const exi_solver *solver;
    exi_solve_limits limits;
    exi_job *job;
    double *p, *e, *m;
    double *areas;   /* on which rays can come to rest: form factors are reciprocal between these */
    double *damping; /* 1 for none */
    const exi_factors *factors;
    exi_factors reciprocal; /* a copy, for a solver that needs them so */
} solving;

static void store(double *vector, size_t row, exi_vec3 value)
{
    for (int c = 0; c < EXI_CHANNELS; c++)
        vector[EXI_CHANNELS * row + (size_t)c] = exi_axis(value, c);
}

static exi_vec3 load(const double *vector, size_t row)
{
    return exi_direction(&vector[EXI_CHANNELS * row]);
}

/* A patch on which no ray rests has no row in the reciprocal factors, but still gathers light. */
static const exi_factors *factors_of(const solving *s, size_t row)
{
    return s->areas[row] > 0 ? s->factors : s->r->factors;
}

/* The mean radiance that a patch gets from the sky's dome. */
static exi_vec3 sky_seen(const solving *s, size_t row)
{
    const exi_radiosity *r = s->r;
    const exi_vec3 sky = r->radiance[r->patches->count];
    const exi_factors *factors = factors_of(s, row);
    return factors->sky ? exi_mul(sky, factors->sky[row]) : exi_scale(sky, factors->escape[row]);
}

/* E = direct + relayed + pi (F L + sky) */
static bool find_irradiance(void *context, exi_range range)
{
    const solving *s = context;
    const exi_radiosity *r = s->r;
    for (size_t row = range.begin; row < range.end; row++) {
        const exi_sparse *f = &factors_of(s, row)->f;
        const exi_vec3 sky = sky_seen(s, row);
        exi_vec3 seen = sky;
        for (size_t at = f->start[row]; at < f->start[row + 1]; at++)
            seen = exi_add_scaled(seen, r->radiance[f->column[at]], f->value[at]);
        exi_patch_light *light = &r->light[row];
        light->reflected = exi_sum(seen) > 0 ? 1 - exi_sum(sky) / exi_sum(seen) : 1;
        light->irradiance =
            exi_max3(exi_add_scaled(exi_add(light->direct, light->relayed), seen, EXI_PI_F),
                     exi_v3(0, 0, 0));
    }
    return true;
}

/* The share of a uniform light that comes back to each patch. `m` is not yet in use, and holds
 * each patch's largest reflectance, and after those the gains. */
static bool find_gains(void *context, exi_range range)
{
    const solving *s = context;
    const exi_sparse *f = &s->factors->f;
    for (size_t row = range.begin; row < range.end; row++) {
        double gain = 0;
        for (size_t at = f->start[row]; at < f->start[row + 1]; at++)
            gain += f->value[at] * s->m[f->column[at]];
        s->m[f->rows + row] = gain;
    }
    return true;
}

/* A patch whose few rays all met white surfaces is in no hollow if those see out. */
static bool find_damping(void *context, exi_range range)
{
    const solving *s = context;
    const exi_sparse *f = &s->factors->f;
    const double *gains = s->m + f->rows;
    for (size_t row = range.begin; row < range.end; row++) {
        double twice = 0;
        for (size_t at = f->start[row]; gains[row] > MOST_GAIN && at < f->start[row + 1]; at++)
            twice += f->value[at] * s->m[f->column[at]] * gains[f->column[at]];
        s->damping[row] = twice > MOST_GAIN * MOST_GAIN ? MOST_GAIN / gains[row] : 1;
    }
    return true;
}

static exi_status run_solver(const solving *s, bool damped)
{
    exi_radiosity *r = s->r;
    for (size_t i = 0; i < r->patches->count; i++)
        store(s->p, i, exi_scale(r->light[i].albedo, damped ? (float)s->damping[i] : 1));
    const exi_system system = {&s->factors->f, s->p, s->e,
                               .weights = exi_solver_needs_weights(s->solver) ? s->areas : NULL};
    return exi_solver_run(s->solver, &system, &s->limits, s->job, s->m, &r->outcome);
}

static double share_damped(const solving *s)
{
    double source = 0, taken = 0;
    for (size_t i = 0; i < s->r->patches->count; i++) {
        source += s->areas[i] * exi_sum(load(s->e, i));
        taken +=
            s->areas[i] * exi_sum(exi_sub(load(s->m, i), load(s->e, i))) * (1 / s->damping[i] - 1);
    }
    return source > 0 ? taken / source : 0;
}

static exi_status solve(const exi_scene *scene, solving *s)
{
    exi_radiosity *r = s->r;
    const size_t count = r->patches->count;
    for (size_t i = 0; i < count; i++) {
        s->areas[i] =
            exi_patch_casts(scene, r->patches, i) ? r->patches->area[i] * r->light[i].resting : 0;
        s->m[i] = exi_largest(r->light[i].albedo);
    }
    exi_status status = EXI_OK;
    if (exi_solver_needs_weights(s->solver)) {
        status = exi_factors_copy(s->factors, &s->reciprocal)
                     ? exi_factors_make_reciprocal(&s->reciprocal, s->areas, s->job)
                     : exi_fail_memory(s->job->error);
        s->factors = &s->reciprocal;
    }
    if (status == EXI_OK)
        status = exi_parallel_quiet(s->job, count, ROWS_A_TASK, find_gains, s);
    if (status == EXI_OK)
        status = exi_parallel_quiet(s->job, count, ROWS_A_TASK, find_damping, s);
    if (status != EXI_OK)
        return status;
    for (size_t i = 0; i < count; i++) {
        const exi_patch_light *light = &r->light[i];
        const exi_vec3 first =
            exi_add_scaled(exi_add(light->direct, light->relayed), sky_seen(s, i), EXI_PI_F);
        store(s->e, i,
              exi_add_scaled(exi_add(exi_mul(light->albedo, first), light->passed),
                             light->secondary, -EXI_PI_F));
    }

    status = run_solver(s, true);
    const double damped = status == EXI_OK ? share_damped(s) : 0;
    if (damped > UNNOTICED)
        status = run_solver(s, false);
    if (status == EXI_ERROR_NO_CONVERGENCE && damped > UNNOTICED && damped < TOLERATED)
        status = run_solver(s, true);
    if (status != EXI_OK)
        return status;
    for (size_t i = 0; i < count; i++)
        r->radiance[i] = exi_max3(exi_scale(load(s->m, i), 1 / EXI_PI_F), exi_v3(0, 0, 0));
    return exi_parallel_quiet(s->job, count, ROWS_A_TASK, find_irradiance, s);
}

exi_status exi_radiosity_solve(const exi_scene *scene, exi_vec3 sky, const exi_solver *solver,
                               double tolerance, exi_job *job, exi_radiosity *radiosity)
{
    const size_t count = radiosity->patches->count;
    solving s = {radiosity,
                 solver,
                 {.tolerance = tolerance, .max_iterations = MOST_ITERATIONS},
                 job,
                 .p = exi_alloc(count, (3 * EXI_CHANNELS + 2) * sizeof(double)),
                 .factors = radiosity->factors};
    radiosity->radiance = exi_alloc(count + 1, sizeof *radiosity->radiance);
    if (!s.p || !radiosity->radiance) {
        free(s.p);
        return exi_fail_memory(job->error);
    }
    radiosity->radiance[count] = sky;
    s.e = s.p + EXI_CHANNELS * count;
    s.m = s.e + EXI_CHANNELS * count;
    s.areas = s.m + EXI_CHANNELS * count;
    s.damping = s.areas + count;
    exi_status status = solve(scene, &s);
    exi_factors_free(&s.reciprocal);
    free(s.p);
    if (status == EXI_ERROR_NO_CONVERGENCE && job->error)
        return exi_fail_at(job->error, status, scene->name, 0, "%s", job->error->message);
    return status;
}
