/* Patches and their form factors, at each of the sizes that the radiosity pass goes through. */
#ifndef EXI_ENGINE_RADIOSITY_SYSTEM_H
#define EXI_ENGINE_RADIOSITY_SYSTEM_H

#include "engine/factors/factors.h"
#include "engine/radiosity/solution.h"

#include <exitance/store.h>

/* The part of the pass that does not depend on the lights. */
typedef struct exi_patch_system {
    exi_patches patches;
    uint8_t *strata; /* of the form-factor rays of each patch */
    exi_factors factors;
    uint64_t seed; /* of their rays */
    bool reused;   /* the factors came from the cache */
} exi_patch_system;

typedef struct exi_system_settings {
    uint32_t patches; /* the budget, or EXI_PATCHES_FACES */
    uint8_t strata;   /* a patch that matters takes EXI_LANES x strata x strata form-factor rays */
    exi_factor_method method;
    const exi_store *cache; /* or NULL */
    uint64_t seed;
} exi_system_settings;

/* After a failure, a system is fit only to be freed. */

/* About `patches` patches, with rough form factors. They depend on neither the light nor the seed.
 */
exi_status exi_survey_system(const exi_tracer *tracer, uint32_t patches, exi_job *job,
                             exi_patch_system *system);

/* Splits each coarse patch by its demand. With a cache, that must not depend on the light. */
exi_status exi_system_mesh_from(const exi_tracer *tracer, const exi_patches *coarse,
                                const exi_patch_demand *demand, const exi_system_settings *settings,
                                exi_job *job, exi_patch_system *system);

/* Then finds the form factors, or takes them from the cache. */
exi_status exi_system_find_factors(const exi_tracer *tracer, const exi_system_settings *settings,
                                   exi_job *job, exi_patch_system *system);

/* What each patch would deserve if the light were even. The caller frees it, whatever the status.
 */
exi_status exi_even_demand(const exi_tracer *tracer, const exi_patches *patches,
                           const exi_factors *factors, exi_job *job, exi_patch_demand **demand);

void exi_patch_system_free(exi_patch_system *system);

#endif
