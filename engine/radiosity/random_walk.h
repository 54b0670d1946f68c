/* Solving the classic system without its matrix, by random walks. */
#ifndef EXI_ENGINE_RADIOSITY_RANDOM_WALK_H
#define EXI_ENGINE_RADIOSITY_RANDOM_WALK_H

#include "engine/radiosity/equations.h"

/* Called with the estimate so far after each batch of walks, counted from 1. */
typedef void exi_batch_observer(void *user, uint32_t batch, const double *x);

/* Writes the estimate to `x`, and its standard error over its size, in the 2-norm and the worst
 * channel, to `noise`. `observe` may be NULL. */
exi_status exi_solve_by_walks(const exi_tracer *tracer, const exi_equations *q,
                              const exi_factor_effort *effort, exi_batch_observer *observe,
                              void *user, exi_job *job, double *x, double *noise);

#endif
