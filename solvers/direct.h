/* What the two LU solvers share: the loop over the channels, refinement and the verdict. */
#ifndef EXI_SOLVERS_DIRECT_H
#define EXI_SOLVERS_DIRECT_H

#include "solvers/run.h"

/* Dense LU takes 8 bytes for each row squared: 2 GB at this limit. */
enum {
    EXI_MOST_DENSE_ROWS = 16384
};

typedef struct exi_factoring {
    /* Factors one channel's G in place of the last, and says how many operations that took. */
    exi_status (*factor)(void *state, exi_run *run, int channel, double *operations);
    /* vector = G^-1 vector */
    void (*divide)(void *state, double *vector);
    void *state;
} exi_factoring;

exi_status exi_direct_solve(exi_run *run, const exi_factoring *factoring);

#endif
