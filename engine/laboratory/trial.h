/* One solver's run on one problem, timed and recorded. */
#ifndef EXI_ENGINE_LABORATORY_TRIAL_H
#define EXI_ENGINE_LABORATORY_TRIAL_H

#include "engine/laboratory/study.h"

/* Runs a solver, or the random walks for NULL. A failure to find an answer is only recorded. */
exi_status exi_trial_run(const exi_problem *problem, const exi_solver *solver,
                         const exi_study_options *options, exi_job *job, exi_trial *trial,
                         double *x);

#endif
