/* Sparse LU from SuiteSparse's KLU (Davis and Palamadai Natarajan, "Algorithm 907: KLU", 2010). It
 * compresses columns, so it factors the transpose of G, and solves with that transposed again. */
#ifndef EXI_SOLVERS_SPARSE_LU_H
#define EXI_SOLVERS_SPARSE_LU_H

#include "solvers/direct.h"

/* The operations that sparse LU would take, from the pattern alone. */
exi_status exi_sparse_lu_estimate(const exi_sparse *f, double *operations, exi_error *error);

#endif
