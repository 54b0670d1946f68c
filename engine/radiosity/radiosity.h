/* The radiosity pass: m = e + P F m over the patches.
 *
 * Small lights are never left for form-factor rays to find. The patches are lit directly first,
 * and the system is solved for the reflected part of m alone, with P x (direct light + caustics) as
 * its source term. */
#ifndef EXI_ENGINE_RADIOSITY_H
#define EXI_ENGINE_RADIOSITY_H

#include "engine/light/direct.h"
#include "engine/radiosity/solution.h"
#include "engine/radiosity/system.h"

typedef struct exi_radiosity_settings {
    uint32_t patches; /* the budget, or EXI_PATCHES_FACES */
    uint8_t strata;   /* a patch that matters takes EXI_LANES x strata x strata form-factor rays */
    exi_direct_settings direct;
    const exi_solver *solver; /* or NULL, to stop short of the solve */
    double tolerance;
    uint32_t photons; /* for caustics */
    exi_factor_method method;
    /* With a cache, the patches and form factors are made to suit any lights and colours. */
    const exi_store *cache;
    bool keep_hot_spots; /* make no secondary emitters, and leave it all to portals */
} exi_radiosity_settings;

/* What the final solution is guided by. It must stay where it was made. */
typedef struct exi_radiosity_plan {
    exi_patches regions;
    exi_factors factors; /* between the regions */
    exi_guidance guidance;
} exi_radiosity_plan;

/* The steps, in order. Each solution is finer than the last, and is guided by it. After a failure,
 * a result is fit only to be freed. A solution points into its system and its plan. */

/* A rough solution on the patches of exi_survey_system. */
exi_status exi_radiosity_survey(const exi_tracer *tracer, const exi_lights *lights,
                                const exi_patch_system *system, exi_job *job,
                                exi_radiosity *survey);

/* Finds how light gets about, through a middling solution. It does not depend on the seed. */
exi_status exi_radiosity_make_plan(const exi_tracer *tracer, const exi_lights *lights,
                                   const exi_radiosity *survey,
                                   const exi_radiosity_settings *settings, exi_job *job,
                                   exi_radiosity_plan *plan);

/* Spends the budget of patches where the plan says, and finds their form factors. With a cache it
 * goes by the survey's shape alone, and the plan may be NULL. */
exi_status exi_refined_system(const exi_tracer *tracer, const exi_radiosity *survey,
                              const exi_radiosity_plan *plan,
                              const exi_radiosity_settings *settings, exi_job *job,
                              exi_patch_system *system);

/* The solution on those, for the lights of a plan. */
exi_status exi_radiosity_illuminate(const exi_tracer *tracer, const exi_lights *lights,
                                    const exi_radiosity_plan *plan, const exi_patch_system *system,
                                    const exi_radiosity_settings *settings, exi_job *job,
                                    exi_radiosity *radiosity);

/* The survey has one patch for this many in the budget. */
enum {
    EXI_SURVEY_SHARE = 24
};

void exi_radiosity_plan_free(exi_radiosity_plan *plan);

#endif
