/* Finding the scaling of the rows that makes a matrix from elsewhere symmetric. */
#ifndef EXI_SOLVERS_WEIGHTS_H
#define EXI_SOLVERS_WEIGHTS_H

#include "solvers/sparse.h"

/* For G = diagonal - F, where F has neither a diagonal nor zeros, finds weights such that
 * w_i F_ij = w_j F_ji and w_i G_ii > 0. Rows without entries are not unknowns, and do not count.
 * If there are no such weights, fails with EXI_ERROR_UNSUPPORTED, and says why. */
exi_status exi_find_weights(const exi_sparse *f, const double *diagonal, double *weights,
                            exi_error *error);

#endif
