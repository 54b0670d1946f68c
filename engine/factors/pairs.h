/* The pairs of patches whose form factors are worked out exactly, because counting rays would be
 * noisy: those that are near each other, and those with a bright patch. */
#ifndef EXI_ENGINE_FACTORS_PAIRS_H
#define EXI_ENGINE_FACTORS_PAIRS_H

#include "engine/factors/factors.h"
#include "engine/factors/pieces.h"

typedef struct exi_pair_settings {
    const bool *bright; /* for each row */
    double points;      /* to share among all the pairs */
    uint32_t least_points;
    uint64_t seed;
} exi_pair_settings;

/* Takes those pairs out of `sampled`, whose rows are the first patches, and gives their factors in
 * `exact`. These are reciprocal, and no row of them sums to more than 1. On failure `exact` is left
 * empty. */
exi_status exi_factors_take_pairs(const exi_tracer *tracer, const exi_pieces *pieces,
                                  const exi_pair_settings *settings, exi_job *job,
                                  exi_factors *sampled, exi_sparse *exact);

#endif
