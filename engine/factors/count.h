/* Form factors of purely diffuse surfaces by counting rays, to any precision: unlike rays.h, a row
 * may take millions of rays, from as many points as they need. */
#ifndef EXI_ENGINE_FACTORS_COUNT_H
#define EXI_ENGINE_FACTORS_COUNT_H

#include "engine/factors/factors.h"
#include "engine/factors/pieces.h"

/* Row i takes about rays[i] rays, each of which stops at the first triangle. On failure `factors`
 * is left empty, and safe to free. */
exi_status exi_factors_by_counting(const exi_tracer *tracer, const exi_pieces *pieces,
                                   const uint32_t *rays, uint64_t seed, exi_job *job,
                                   exi_factors *factors);

#endif
