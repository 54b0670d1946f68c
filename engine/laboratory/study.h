/* The record of solvers run on one problem after another. */
#ifndef EXI_ENGINE_LABORATORY_STUDY_H
#define EXI_ENGINE_LABORATORY_STUDY_H

#include "engine/laboratory/problem.h"

enum {
    EXI_STUDY_SOLVERS = 11
};

typedef struct exi_trial {
    exi_solver_result result; /* points to the two below */
    char message[512];
    exi_solver_step *steps;
    size_t step_room;
    uint32_t solver; /* its index for exi_study_solver_name */
} exi_trial;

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
