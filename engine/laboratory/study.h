/* The record of solvers run on one problem after another. */
#ifndef EXI_ENGINE_LABORATORY_STUDY_H
#define EXI_ENGINE_LABORATORY_STUDY_H

#include "engine/laboratory/trial.h"

enum {
    EXI_STUDY_SOLVERS = 11
};

typedef struct exi_case {
    exi_case_info info;
    exi_problem_info problem;
    exi_study_options options; /* without its pointers */
    exi_trial trials[EXI_STUDY_SOLVERS];
    double *solution;
    bool of_scene;
} exi_case;

struct exi_study {
    exi_case *cases[EXI_MAX_STUDY_CASES];
    uint32_t count;
};

#endif
