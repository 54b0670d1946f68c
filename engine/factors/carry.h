/* Carrying form factors over to the patches of exi_patches_carry. */
#ifndef EXI_ENGINE_FACTORS_CARRY_H
#define EXI_ENGINE_FACTORS_CARRY_H

#include "engine/factors/factors.h"
#include "engine/material/changes.h"
#include "engine/patch/patches.h"

typedef struct exi_earlier_factors {
    const exi_factors *factors; /* from exi_factors_by_rays */
    uint64_t seed;              /* that it was given */
    bool stale;                 /* no row holds any longer */
} exi_earlier_factors;

/* Traces again the rows that the changes can have touched, and counts the others in `*kept`. The
 * caller frees the factors, whatever the status. */
exi_status exi_factors_carry(const exi_tracer *tracer, const exi_patches *patches,
                             const uint8_t *strata, const exi_earlier_factors *before,
                             const exi_changes *changes, exi_job *job, exi_factors *factors,
                             uint32_t *kept);

#endif
