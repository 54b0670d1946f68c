/* The radiosity pass: m = e + P F m over the patches.
 *
 * Small lights are never left for form-factor rays to find. The patches are lit directly first,
 * and the system is solved for the reflected part of m alone, with P x (direct light + caustics) as
 * its source term. */
#ifndef EXI_ENGINE_RADIOSITY_H
#define EXI_ENGINE_RADIOSITY_H

#include "engine/light/direct.h"
#include "engine/radiosity/solution.h"

/* The part of the pass that does not depend on the lights. */
typedef struct exi_patch_system {
    exi_patches patches;
    exi_factors factors;
    bool reused; /* the factors came from the cache */
} exi_patch_system;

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

/* The steps, in order. After a failure, a result is fit only to be freed. A solution points into
 * its system, which must stay where it is. */

/* About `patches` uniform patches, with rough form factors. They do not depend on the seed. */
exi_status exi_survey_system(const exi_tracer *tracer, uint32_t patches, exi_job *job,
                             exi_patch_system *system);

/* A rough solution on those. */
exi_status exi_radiosity_survey(const exi_tracer *tracer, const exi_lights *lights,
                                const exi_patch_system *system, exi_job *job,
                                exi_radiosity *survey);

/* Spends the budget of patches where the survey says, and finds their form factors. */
exi_status exi_refined_system(const exi_tracer *tracer, const exi_radiosity *survey,
                              const exi_radiosity_settings *settings, exi_job *job,
                              exi_patch_system *system);

/* The solution on those, for the lights of a survey. */
exi_status exi_radiosity_illuminate(const exi_tracer *tracer, const exi_lights *lights,
                                    const exi_radiosity *survey, const exi_patch_system *system,
                                    const exi_radiosity_settings *settings, exi_job *job,
                                    exi_radiosity *radiosity);

/* The survey has one patch for this many in the budget. */
enum {
    EXI_SURVEY_SHARE = 24
};

void exi_patch_system_free(exi_patch_system *system);

#endif
