/* Times that can be compared. */
#ifndef EXI_ENGINE_LABORATORY_TIMING_H
#define EXI_ENGINE_LABORATORY_TIMING_H

#include "engine/laboratory/trial.h"

/* Repeats the short ones of some finished trials, gives each its median time, and ranks them. `x`
 * is scratch. */
exi_status exi_time_trials(const exi_trial_bench *bench, exi_trial *trials, uint32_t count,
                           double *x);

/* Sets `rank` and `tied` from `seconds` and `spread`. */
void exi_rank_trials(exi_trial *trials, uint32_t count);

#endif
