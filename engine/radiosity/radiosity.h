/* The radiosity pass: m = e + P F m over the patches.
 *
 * Small lights are never left for form-factor rays to find. The patches are lit directly first,
 * and the system is solved for the reflected part of m alone, with P x (direct irradiance) as its
 * source term. */
#ifndef EXI_ENGINE_RADIOSITY_H
#define EXI_ENGINE_RADIOSITY_H

#include "engine/factors/factors.h"
#include "engine/light/direct.h"
#include "engine/patch/patches.h"
#include "solvers/solver.h"

/* What is known of one patch. Each value is a mean over its area. */
typedef struct exi_patch_light {
    exi_vec3 albedo;
    exi_vec3 direct;     /* irradiance from emitters, lamps and suns */
    exi_vec3 irradiance; /* from everything; set by the solve */
    float contrast;      /* the standard deviation of `direct`, channels added */
    float front;         /* the share of its area that is front faces */
} exi_patch_light;

typedef struct exi_radiosity {
    exi_patches patches;
    exi_patch_light *light;
    exi_factors factors;
    /* Reflected radiance of each patch, then the sky's: what a gather ray brings back. */
    exi_vec3 *radiance;
    exi_solve_outcome outcome;
} exi_radiosity;

typedef struct exi_radiosity_settings {
    uint32_t patches; /* the budget, or EXI_PATCHES_FACES */
    uint8_t side;     /* a patch that matters takes EXI_LANES x side x side form-factor rays */
    exi_direct_settings direct;
    const exi_solver *solver;
    double tolerance;
} exi_radiosity_settings;

/* Runs the whole pass as stages of the job. A coarse solution is found first, to see where the
 * budget of patches is best spent. On failure the result is left empty, and safe to free. */
exi_status exi_radiosity_run(const exi_tracer *tracer, const exi_lights *lights,
                             const exi_radiosity_settings *settings, exi_job *job,
                             exi_radiosity *radiosity);
void exi_radiosity_free(exi_radiosity *radiosity);

/* The steps, each of which fills in more of `radiosity`. */

/* From the patches, sets `light` but for its irradiance. */
exi_status exi_radiosity_light(const exi_tracer *tracer, const exi_lights *lights,
                               const exi_direct_settings *settings, uint64_t key, exi_job *job,
                               exi_radiosity *radiosity);

/* From `light` and `factors`, sets the rest. Makes the factors reciprocal if the solver needs it.
 */
exi_status exi_radiosity_solve(const exi_scene *scene, const exi_solver *solver, double tolerance,
                               exi_job *job, exi_radiosity *radiosity);

/* From a solution, says into how many parts to split each patch, for about `budget` in all, and
 * how much each matters to the light on front faces: 1 for an average patch, 0 for none. */
exi_status exi_radiosity_plan(const exi_radiosity *coarse, uint32_t budget, exi_job *job,
                              uint32_t *parts, float *weight);

/* The irradiance, channels added, of ordinary lit front faces: their geometric mean by area. */
float exi_radiosity_typical(const exi_radiosity *radiosity);

#endif
