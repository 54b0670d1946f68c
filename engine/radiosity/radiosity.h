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
    exi_vec3 glow;       /* the radiance that `glows` took out of the system */
    exi_vec3 relayed;    /* irradiance from `glows` */
    exi_vec3 irradiance; /* from everything; set by the solve */
    float contrast;      /* the standard deviation of `direct`, channels added */
    float local;         /* the part of `direct` that is not from suns, channels added */
    float front;         /* the share of its area that is front faces */
} exi_patch_light;

/* What the coarse solution says about the patches that are made from one of its own. */
typedef struct exi_patch_guide {
    float weight;  /* how much each matters to the light on front faces: 1 for an average patch */
    float ambient; /* indirect irradiance, channels added */
    float ceiling; /* the radiosity, channels added, above which a patch is a hot spot */
} exi_patch_guide;

typedef struct exi_radiosity {
    exi_patches patches;
    exi_patch_light *light;
    exi_factors factors;
    exi_lights glows; /* hot spots, which whoever gathers must sample as lights */
    /* Reflected radiance of each patch less its glow, then the sky's: what a gather ray finds. */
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

/* The steps. */

/* Lights the patches directly. `guides` is by parent, or NULL. The caller frees `*light`. */
exi_status exi_radiosity_light(const exi_tracer *tracer, const exi_lights *lights,
                               const exi_patches *patches, const exi_patch_guide *guides,
                               const exi_direct_settings *settings, uint64_t key, exi_job *job,
                               exi_patch_light **light);

/* From `light`, sets `glows` and each patch's glow. */
exi_status exi_radiosity_find_glows(const exi_scene *scene, const exi_patch_guide *guides,
                                    exi_job *job, exi_radiosity *radiosity);

/* From `light` and `factors`, sets the rest. Makes the factors reciprocal if the solver needs it.
 */
exi_status exi_radiosity_solve(const exi_scene *scene, const exi_solver *solver, double tolerance,
                               exi_job *job, exi_radiosity *radiosity);

/* From a solution, says into how many parts to split each patch, for about `budget` in all. */
exi_status exi_radiosity_plan(const exi_radiosity *coarse, uint32_t budget, exi_job *job,
                              uint32_t *parts, exi_patch_guide *guides);

/* The irradiance, channels added, of ordinary lit front faces: their geometric mean by area. */
float exi_radiosity_typical(const exi_radiosity *radiosity);

#endif
