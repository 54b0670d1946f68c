/* The form factor of one pair of patches, from the exact formula for a point and a polygon. */
#ifndef EXI_ENGINE_FACTORS_EXACT_H
#define EXI_ENGINE_FACTORS_EXACT_H

#include "engine/factors/pieces.h"

/* F from one patch to another, both with area. It is averaged over about `points` points of the
 * first, or more if the view is partly blocked, and costs that times the pieces of the second. */
double exi_factor_exact(const exi_tracer *tracer, const exi_pieces *pieces, uint32_t from,
                        uint32_t to, uint32_t points, uint64_t seed, exi_job *job);

#endif
