/* Form factors by counting where cosine-distributed rays land. */
#ifndef EXI_ENGINE_FACTORS_RAYS_H
#define EXI_ENGINE_FACTORS_RAYS_H

#include "engine/factors/factors.h"
#include "engine/patch/patches.h"

/* Rays carry on through mirrors, glass and cut-outs. Row i takes EXI_LANES x sides[i] x sides[i]
 * stratified rays, so F has at most that many entries a row. On failure `factors` is left empty,
 * and safe to free. */
exi_status exi_factors_by_rays(const exi_tracer *tracer, const exi_patches *patches,
                               const uint8_t *strata, uint64_t seed, exi_job *job,
                               exi_factors *factors);

#endif
