/* Bounds on the eigenvalues of the A of symmetric.h. */
#ifndef EXI_SOLVERS_SPECTRUM_H
#define EXI_SOLVERS_SPECTRUM_H

#include "solvers/symmetric.h"

typedef struct exi_spectrum {
    double low[EXI_CHANNELS], high[EXI_CHANNELS];
} exi_spectrum;

/* Widens `spectrum` to hold the eigenvalues that have a part in `start`. Fails the run if one is
 * not above 0. A channel in which `start` is 0 is left alone. */
exi_status exi_spectrum_widen(exi_run *run, const exi_quad *metric, const exi_quad *start,
                              exi_spectrum *spectrum);

#endif
