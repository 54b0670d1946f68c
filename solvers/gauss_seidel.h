/* The sweeps of Gauss-Seidel, for SOR to build on. */
#ifndef EXI_SOLVERS_GAUSS_SEIDEL_H
#define EXI_SOLVERS_GAUSS_SEIDEL_H

#include "solvers/run.h"

/* Called before each sweep with r . r after the last, or zeros before the first. It may change
 * `omega`, the factor on each channel's steps, which starts as 1. */
typedef void exi_relaxer(void *context, const exi_quad *r_squared, exi_quad *omega);

exi_status exi_gauss_seidel_relaxed(exi_run *run, exi_relaxer *relax, void *context);

#endif
