/* The radiosity pass: m = e + P F m over the patches.
 *
 * Small lights are never left for form-factor rays to find. The patches are lit directly first,
 * and the system is solved for the reflected part of m alone, with P x (direct light + caustics) as
 * its source term. */
#ifndef EXI_ENGINE_RADIOSITY_H
#define EXI_ENGINE_RADIOSITY_H

#include "engine/caustics/caustics.h"
#include "engine/factors/factors.h"
#include "engine/light/direct.h"
#include "engine/patch/patches.h"
#include "solvers/solver.h"

/* What is known of one patch. Each value is a mean over its area. */
typedef struct exi_patch_light {
    exi_vec3 albedo;    /* of the part that is not cut out */
    exi_vec3 direct;    /* irradiance from emitters, lamps and suns, caustics included */
    exi_vec3 relayed;   /* irradiance from the secondary emitters */
    exi_vec3 passed;    /* radiosity from the same kinds of light on its far side, if translucent */
    exi_vec3 secondary; /* the radiance that the secondary emitters took out of the system */
    exi_vec3 irradiance; /* from everything; set by the solve */
    float reflected; /* the share of what it gathers that is from patches and not the sky; set by
                        the solve */
    float contrast;  /* the standard deviation of `direct`, channels added */
    float local;     /* the part of `direct` that is not straight from a sun, channels added */
    float coverage;  /* the share of its area that is not cut out */
    float resting;   /* and that is not purely specular either, so that rays can come to rest */
    float front;     /* the share of its area that is front faces */
} exi_patch_light;

/* The part of the irradiance that a gather finds: from other patches, and the sky's dome. */
EXI_INLINE exi_vec3 exi_patch_gathered(const exi_patch_light *light)
{
    return exi_max3(exi_sub(light->irradiance, exi_add(light->direct, light->relayed)),
                    exi_v3(0, 0, 0));
}

/* What the survey says about the patches that are made from one of its own. */
typedef struct exi_patch_guide {
    float weight;  /* how much each matters to the light on front faces: 1 for an average patch */
    float ambient; /* indirect irradiance, channels added */
    float ceiling; /* the radiosity, channels added, above which a patch is a hot spot */
} exi_patch_guide;

typedef struct exi_radiosity {
    exi_patches patches;
    exi_factors factors;
    bool reused; /* the factors came from the cache */

    /* The rest depends on the lights. */
    exi_patch_light *light;
    exi_caustics caustics;
    exi_lights secondary_emitters; /* hot spots, which whoever gathers must sample as lights */
    /* Reflected radiance of each patch less its secondary emission, then a uniform sky's. */
    exi_vec3 *radiance;
    exi_solve_outcome outcome;
} exi_radiosity;

typedef struct exi_radiosity_settings {
    uint32_t patches; /* the budget, or EXI_PATCHES_FACES */
    uint8_t strata;   /* a patch that matters takes EXI_LANES x strata x strata form-factor rays */
    exi_direct_settings direct;
    const exi_solver *solver;
    double tolerance;
    uint32_t photons; /* for caustics */
    exi_factor_method method;
    /* With a cache, the patches and form factors are made to suit any lights and colours. */
    const exi_store *cache;
} exi_radiosity_settings;

/* The pass has three parts. After a failure, the result is fit only to be freed. */

/* A rough solution on about `patches` uniform patches. It does not depend on the seed. */
exi_status exi_radiosity_survey(const exi_tracer *tracer, const exi_lights *lights,
                                uint32_t patches, exi_job *job, exi_radiosity *survey);

/* Solves a survey again for other lights. */
exi_status exi_radiosity_resurvey(const exi_tracer *tracer, const exi_lights *lights, exi_job *job,
                                  exi_radiosity *survey);

/* Spends the budget of patches where the survey says, and finds their form factors. */
exi_status exi_radiosity_mesh(const exi_tracer *tracer, const exi_radiosity *survey,
                              const exi_radiosity_settings *settings, exi_job *job,
                              exi_radiosity *radiosity);

/* Fills in what depends on the lights, which must be those of the survey. */
exi_status exi_radiosity_illuminate(const exi_tracer *tracer, const exi_lights *lights,
                                    const exi_radiosity *survey,
                                    const exi_radiosity_settings *settings, exi_job *job,
                                    exi_radiosity *radiosity);

/* The survey has one patch for this many in the budget. */
enum {
    EXI_SURVEY_SHARE = 24
};

void exi_radiosity_free(exi_radiosity *radiosity);

/* Frees only what depends on the lights. */
void exi_radiosity_darken(exi_radiosity *radiosity);

/* The steps within those parts. */

/* Lights the patches directly. `guides` is by parent, or NULL. The caller frees `*light`. */
exi_status exi_radiosity_light(const exi_tracer *tracer, const exi_lights *lights,
                               const exi_patches *patches, const exi_patch_guide *guides,
                               const exi_direct_settings *settings, uint64_t seed, exi_job *job,
                               exi_patch_light **light);

/* Adds photons to the patches' direct light. */
void exi_radiosity_land(const exi_tracer *tracer, const exi_patches *patches,
                        const exi_photon_hit *hits, size_t count, exi_patch_light *light);

/* From `light`, sets `secondary_emitters` and each patch's secondary emission. */
exi_status exi_radiosity_find_secondary_emitters(const exi_scene *scene,
                                                 const exi_patch_guide *guides, exi_job *job,
                                                 exi_radiosity *radiosity);

/* From `light` and `factors`, sets the rest. Makes the factors reciprocal if the solver needs it.
 * `sky` is that of exi_lights. */
exi_status exi_radiosity_solve(const exi_scene *scene, exi_vec3 sky, const exi_solver *solver,
                               double tolerance, exi_job *job, exi_radiosity *radiosity);

/* From a solution, says into how many parts to split each patch, for about `budget` in all. */
exi_status exi_radiosity_plan(const exi_radiosity *coarse, uint32_t budget, exi_job *job,
                              uint32_t *parts, exi_patch_guide *guides);

/* The irradiance, channels added, of ordinary lit front faces: their geometric mean by area. */
float exi_radiosity_typical(const exi_radiosity *radiosity);

#endif
