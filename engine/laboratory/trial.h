/* One solver's run on one problem, timed and recorded. */
#ifndef EXI_ENGINE_LABORATORY_TRIAL_H
#define EXI_ENGINE_LABORATORY_TRIAL_H

#include "engine/laboratory/problem.h"

enum {
    EXI_SNAPSHOTS = 5 /* after 1, 2, 4 and so on iterations */
};

/* A solver's state, at each iteration and within Southwell's first. */
typedef struct exi_trial_sample {
    double iterations, passes, seconds;
    double residual, error; /* in the worst channel; NaN if not known */
} exi_trial_sample;

typedef struct exi_trial {
    exi_solver_result result; /* points to `message` and `steps` */
    char message[512];
    exi_solver_step *steps;
    exi_trial_sample *samples;
    size_t step_room, sample_count, sample_room;
    exi_vec3 *snapshots; /* EXI_SNAPSHOTS vectors, for an iterative solver on a scene; or NULL */
    const char *name;
    uint32_t solver; /* its index for exi_study_solver_name */
} exi_trial;

typedef struct exi_trial_bench {
    const exi_problem *problem;
    const exi_study_options *options;
    exi_job *job;
    const double *reference; /* the true x, or NULL */
} exi_trial_bench;

/* Runs the solver of a trial that has only its name and index. A failure to find an answer is only
 * recorded. */
exi_status exi_trial_run(const exi_trial_bench *bench, exi_trial *trial, double *x);

/* Runs one that had an answer again, and records nothing. */
exi_status exi_trial_repeat(const exi_trial_bench *bench, const exi_trial *trial, double *x,
                            double *seconds);

void exi_trial_free(exi_trial *trial);

#endif
