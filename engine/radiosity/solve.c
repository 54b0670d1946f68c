/* Setting up (I - P F) m = e for the reflected light, and reading the answer back. */
#include "engine/radiosity/radiosity.h"

#include "base/memory.h"
#include "base/parallel.h"

enum {
    /* Enough for Jacobi in a closed room of reflectance 0.999. */
    MOST_ITERATIONS = 20000,
    ROWS_A_TASK = 1024
};

static void store(double *vector, size_t row, exi_vec3 value)
{
    for (int c = 0; c < EXI_CHANNELS; c++)
        vector[EXI_CHANNELS * row + (size_t)c] = exi_axis(value, c);
}

/* The mean radiance that a patch gets from the sky's dome. */
static exi_vec3 sky_seen(const exi_radiosity *r, size_t row)
{
    const exi_vec3 sky = r->radiance[r->patches.count];
    return r->factors.sky ? exi_mul(sky, r->factors.sky[row])
                          : exi_scale(sky, r->factors.escape[row]);
}

/* E = direct + relayed + pi (F L + sky) */
static bool find_irradiance(void *context, exi_range range)
{
    const exi_radiosity *r = context;
    const exi_sparse *f = &r->factors.f;
    for (size_t row = range.begin; row < range.end; row++) {
        exi_vec3 seen = sky_seen(r, row);
        for (size_t at = f->start[row]; at < f->start[row + 1]; at++)
            seen = exi_add_scaled(seen, r->radiance[f->column[at]], f->value[at]);
        r->light[row].irradiance = exi_max3(
            exi_add_scaled(exi_add(r->light[row].direct, r->light[row].relayed), seen, EXI_PI_F),
            exi_v3(0, 0, 0));
    }
    return true;
}

static exi_status solve(const exi_scene *scene, const exi_solver *solver, double tolerance,
                        double *vectors, exi_job *job, exi_radiosity *r)
{
    const size_t count = r->patches.count;
    double *p = vectors, *e = p + EXI_CHANNELS * count, *m = e + EXI_CHANNELS * count;
    /* Form factors are reciprocal between the areas on which rays can come to rest. */
    double *areas = m + EXI_CHANNELS * count;
    for (size_t i = 0; i < count; i++)
        areas[i] = r->patches.area[i] * r->light[i].resting;
    exi_status status = exi_solver_needs_weights(solver)
                            ? exi_factors_make_reciprocal(&r->factors, areas, job)
                            : EXI_OK;
    if (status != EXI_OK)
        return status;
    for (size_t i = 0; i < count; i++) {
        const exi_patch_light *light = &r->light[i];
        exi_vec3 first =
            exi_add_scaled(exi_add(light->direct, light->relayed), sky_seen(r, i), EXI_PI_F);
        store(p, i, light->albedo);
        store(e, i,
              exi_add_scaled(exi_add(exi_mul(light->albedo, first), light->passed), light->glow,
                             -EXI_PI_F));
    }
    const exi_system system = {&r->factors.f, p, e,
                               exi_solver_needs_weights(solver) ? areas : NULL};
    const exi_solve_limits limits = {.tolerance = tolerance, .max_iterations = MOST_ITERATIONS};
    status = exi_solver_run(solver, &system, &limits, job, m, &r->outcome);
    if (status == EXI_ERROR_NO_CONVERGENCE && job->error)
        return exi_fail_at(job->error, status, scene->name, 0, "%s", job->error->message);
    if (status != EXI_OK)
        return status;

    for (size_t i = 0; i < count; i++)
        r->radiance[i] =
            exi_max3(exi_scale(exi_direction(&m[EXI_CHANNELS * i]), 1 / EXI_PI_F), exi_v3(0, 0, 0));

    return exi_parallel_quiet(job, count, ROWS_A_TASK, find_irradiance, r);
}

exi_status exi_radiosity_solve(const exi_scene *scene, exi_vec3 sky, const exi_solver *solver,
                               double tolerance, exi_job *job, exi_radiosity *radiosity)
{
    const size_t count = radiosity->patches.count;
    radiosity->radiance = exi_alloc(count + 1, sizeof *radiosity->radiance);
    if (radiosity->radiance)
        radiosity->radiance[count] = sky;
    double *vectors = exi_alloc(count, (3 * EXI_CHANNELS + 1) * sizeof *vectors);
    exi_status status = radiosity->radiance && vectors
                            ? solve(scene, solver, tolerance, vectors, job, radiosity)
                            : exi_fail_memory(job->error);
    free(vectors);
    return status;
}
