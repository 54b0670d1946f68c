/* Restoring reciprocity to sampled form factors, without spoiling their row sums. */
#ifndef EXI_ENGINE_FACTORS_RECIPROCITY_H
#define EXI_ENGINE_FACTORS_RECIPROCITY_H

#include "engine/factors/factors.h"

/* Makes A_i F_ij = A_j F_ji, while each row with its escape keeps its total. Escapes move within
 * their noise, and a patch without area loses its row and column. After a failure the factors are
 * fit only to be freed. */
exi_status exi_factors_make_reciprocal(exi_factors *factors, const double *areas, exi_job *job);

#endif
