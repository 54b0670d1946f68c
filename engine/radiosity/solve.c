/* Real scenes have pure white or mirrored hollows, into which a trace of light leaks and where it
 * then never dies. So every patch loses a little of the light that comes back to it: far too little
 * to show, unless the scene's own light never settles either. */
#include "engine/radiosity/solve.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "engine/factors/reciprocity.h"

enum {
    /* Enough for Jacobi in a closed room of reflectance 0.999. */
    MOST_ITERATIONS = 20000,
    ROWS_A_TASK = 1024
};

/* The share of a uniform light that may come back to a patch: a hundred roundings of F short of all
 * of it; and for one whose light reaches nothing on show. */
static const double MOST_GAIN = 1 - 1e-5, MOST_UNSEEN_GAIN = 0.98;

/* If damping takes this share of the scene's light, the answer is that of the damping. */
static const double MOST_DAMPED = 0.1;

/* Light that is not on show may still reach what is, so it is solved to a tenth of the precision.
 */
static const float LEAST_WORTH = 0.01f;

typedef struct solving {
    exi_radiosity *r;
    const exi_solver *solver;
    exi_solve_limits limits;
    exi_job *job;
    double *p, *e, *m;
    double *areas;   /* on which rays can come to rest: form factors are reciprocal between these */
    double *damping; /* 1 for none */
    float *worth;    /* 0 until a patch is known to be on show, or to light one that is */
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

static bool find_worth(const solving *s)
{
    const exi_radiosity *r = s->r;
    const exi_sparse *f = &s->factors->f;
    uint32_t *queue = exi_alloc(f->rows, sizeof *queue), count = 0;
    for (uint32_t i = 0; queue && i < f->rows; i++) {
        const float worth = r->guidance ? exi_guide_of(r, i)->place.worth : r->light[i].front;
        s->worth[i] = worth > 0 ? exi_max(worth, LEAST_WORTH) : 0;
        if (worth > 0)
            queue[count++] = i;
    }
    for (uint32_t next = 0; next < count; next++) {
        for (size_t at = f->start[queue[next]]; at < f->start[queue[next] + 1]; at++) {
            if (s->worth[f->column[at]] == 0) {
                s->worth[f->column[at]] = LEAST_WORTH;
                queue[count++] = f->column[at];
            }
        }
    }
    free(queue);
    return queue != NULL;
}

/* Sets P and e. `m` is not yet in use, and holds each patch's largest reflectance. With no gain
 * above 1, P F has no eigenvalue above 1 either. */
static bool set_up_rows(void *context, exi_range range)
{
    const solving *s = context;
    const exi_sparse *f = &s->factors->f;
    for (size_t row = range.begin; row < range.end; row++) {
        double gain = 0;
        for (size_t at = f->start[row]; at < f->start[row + 1]; at++)
            gain += f->value[at] * s->m[f->column[at]];
        const double most = s->worth[row] > 0 ? MOST_GAIN : MOST_UNSEEN_GAIN;
        s->damping[row] = gain > most ? most / gain : 1;
        s->worth[row] = exi_max(s->worth[row], LEAST_WORTH);
        const exi_patch_light *light = &s->r->light[row];
        for (int c = 0; c < EXI_CHANNELS; c++)
            s->p[EXI_CHANNELS * row + (size_t)c] = exi_axis(light->albedo, c) * s->damping[row];
        const exi_vec3 first =
            exi_add_scaled(exi_add(light->direct, light->relayed), sky_seen(s, row), EXI_PI_F);
        store(s->e, row,
              exi_add_scaled(exi_add(exi_mul(light->albedo, first), light->passed),
                             light->secondary, -EXI_PI_F));
    }
    return true;
}

static exi_status run_solver(const solving *s)
{
    const exi_system system = {&s->factors->f, s->p, s->e,
                               .weights = exi_solver_needs_weights(s->solver) ? s->areas : NULL,
                               .worth = s->worth};
    const exi_solver *usual = exi_solver_at(0);
    const exi_status status =
        exi_solver_run(s->solver, &system, &s->limits, s->job, s->m, &s->r->outcome);
    if (status != EXI_ERROR_NO_CONVERGENCE || s->solver == usual)
        return status;
    exi_job_warn(s->job, "%s does not settle in this scene's white hollows, so %s takes over",
                 exi_solver_name(s->solver), exi_solver_name(usual));
    return exi_solver_run(usual, &system, &s->limits, s->job, s->m, &s->r->outcome);
}

static double share_damped(const solving *s)
{
    double source = 0, taken = 0;
    for (size_t i = 0; i < s->r->patches->count; i++) {
        source += s->areas[i] *
                  exi_sum(exi_add_scaled(load(s->e, i), s->r->light[i].secondary, EXI_PI_F));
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
        status = find_worth(s) ? exi_parallel_quiet(s->job, count, ROWS_A_TASK, set_up_rows, s)
                               : exi_fail_memory(s->job->error);
    if (status == EXI_OK)
        status = run_solver(s);
    if (status != EXI_OK)
        return status;
    if (share_damped(s) > MOST_DAMPED)
        return exi_fail(s->job->error, EXI_ERROR_NO_CONVERGENCE,
                        "the light never settles, as in a closed room that reflects all of it: "
                        "lower the reflectance below 1");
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
                 .worth = exi_alloc(count, sizeof(float)),
                 .factors = radiosity->factors};
    radiosity->radiance = exi_alloc(count + 1, sizeof *radiosity->radiance);
    if (!s.p || !s.worth || !radiosity->radiance) {
        free(s.worth);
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
    free(s.worth);
    free(s.p);
    if (status == EXI_ERROR_NO_CONVERGENCE && job->error)
        return exi_fail_at(job->error, status, scene->name, 0, "%s", job->error->message);
    return status;
}
