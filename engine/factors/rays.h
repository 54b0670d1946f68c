/* Form factors by counting where cosine-distributed rays land. */
#ifndef EXI_ENGINE_FACTORS_RAYS_H
#define EXI_ENGINE_FACTORS_RAYS_H

#include "engine/factors/factors.h"
#include "engine/light/portal.h"
#include "engine/patch/patches.h"

/* Rays carry on through mirrors, glass and cut-outs. Row i takes EXI_LANES x sides[i] x sides[i]
 * stratified rays, so F has at most that many entries a row. On failure `factors` is left empty,
 * and safe to free. */
exi_status exi_factors_by_rays(const exi_tracer *tracer, const exi_patches *patches,
                               const uint8_t *strata, uint64_t seed, exi_job *job,
                               exi_factors *factors);

/* For each row: its strata, or 0 to leave it as it is; and the portals that it aims through. */
typedef struct exi_guided_rows {
    const uint8_t *strata;
    const exi_portal *portals;
    const exi_portal_set *const *sets;
} exi_guided_rows;

/* The same factors as `plain`, but with some rows traced afresh, through portals too. */
exi_status exi_factors_through_portals(const exi_tracer *tracer, const exi_patches *patches,
                                       const exi_factors *plain, const exi_guided_rows *rows,
                                       uint64_t seed, exi_job *job, exi_factors *guided);

#endif
