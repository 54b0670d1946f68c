/* The sweeps of Gauss-Seidel, for SOR and GCR to build on. */
#ifndef EXI_SOLVERS_GAUSS_SEIDEL_H
#define EXI_SOLVERS_GAUSS_SEIDEL_H

#include "solvers/run.h"

typedef struct exi_sweeper {
    exi_quad omega;
    exi_run *run;
    const exi_quad *b;
    exi_quad *x;
    size_t block_rows;
    size_t block_begin; /* the first row of the block in hand */
    /* For each row, where its entries reach its own block, the diagonal, and U. */
    size_t *block_entry, *diagonal_entry, *upper_entry;
    size_t *upper_link; /* and where its links reach the clusters in U */
    size_t renewed;     /* clusters, in this sweep */
    double *f_ii;
    exi_quad *inverse;       /* D^-1 */
    exi_quad *lower, *upper; /* L x and U x */
} exi_sweeper;

/* Close the sweeper even after a failure. */
exi_status exi_sweeper_open(exi_run *run, exi_sweeper *g);
void exi_sweeper_close(exi_sweeper *g);

/* One sweep on G x = b, as if from x = 0. Returns b - G x, which lasts until the next sweep. */
const exi_quad *exi_sweep_from_zero(exi_sweeper *g, const exi_quad *b, exi_quad *x);

/* Called before each sweep with r . r after the last, or zeros before the first. It may change
 * `omega`, the factor on each channel's steps, which starts as 1. */
typedef void exi_relaxer(void *context, const exi_quad *r_squared, exi_quad *omega);

exi_status exi_gauss_seidel_relaxed(exi_run *run, exi_relaxer *relax, void *context);

#endif
