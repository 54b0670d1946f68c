/* What the solvers for symmetric systems share.
 *
 * G is not symmetric, but S G is, where S is the diagonal of weight / p. So A = I^-1 G is its own
 * adjoint under the inner product <u, v> = u . S I v, whose diagonal is called the metric here.
 *
 * A row with p = 0 or without entries is no unknown: x starts as its answer, so the residual stays
 * 0 there, and so does the metric. */
#ifndef EXI_SOLVERS_SYMMETRIC_H
#define EXI_SOLVERS_SYMMETRIC_H

#include "solvers/run.h"

/* Fills in the zeroed `metric`, or fails if it would not be positive. */
exi_status exi_symmetric_metric(const exi_run *run, exi_quad *metric);

void exi_symmetric_dot(exi_run *run, const exi_quad *metric, const exi_quad *u, const exi_quad *v,
                       exi_quad *dot);

/* out = A in */
void exi_symmetric_apply(exi_run *run, const exi_quad *in, exi_quad *out);

/* z = I^-1 r, and r . r */
void exi_symmetric_residual(exi_run *run, exi_quad *z, exi_quad *r_squared);

#endif
