/* Solvers for (I - P F) x = b in three channels at once, where P is diagonal. */
#ifndef EXI_SOLVERS_SOLVER_H
#define EXI_SOLVERS_SOLVER_H

#include "solvers/clusters.h"

enum {
    EXI_CHANNELS = 3
};

/* Vectors hold EXI_CHANNELS values a row, side by side. */
typedef struct exi_system {
    const exi_sparse *f;
    const double *p; /* the diagonal of P; 0 is allowed */
    const double *b;
    const double *weights; /* one a row, such that w_i F_ij = w_j F_ji; NULL if there are none */
    const exi_clusters *clusters; /* the part of F that is not in `f`, or NULL */
    /* How much each row matters, from 0 to 1; or NULL. With it, "gcr" weighs the residual by worth,
     * and also holds the mean of each row's residual over its own value near it. */
    const float *worth;
} exi_system;

typedef struct exi_solve_limits {
    double tolerance; /* on |b - (I - P F) x| / |b| in the 2-norm, for each channel */
    uint32_t max_iterations;
} exi_solve_limits;

typedef struct exi_solve_outcome {
    uint32_t iterations;
    double residual; /* in the worst channel */
    double passes;   /* the work, in products of F with three channels */
} exi_solve_outcome;

typedef struct exi_solve_progress {
    double iterations; /* progressive refinement also reports parts of its first */
    double passes;
    double residuals[EXI_CHANNELS];
    const double *x;
    size_t stride; /* of its rows */
} exi_solve_progress;

/* What the laboratory adds to a run. All zeros is an ordinary one. */
typedef struct exi_solve_setup {
    /* One a row, to stand in the place of I. With P = I this holds any matrix to the last bit, and
     * messages then speak of matrices, not of light. */
    const double *diagonal;
    double omega; /* SOR's factor; 0 to have it estimated */
    void (*observe)(void *user, const exi_solve_progress *progress);
    void *user;
    bool keep_unfinished; /* at the limit of iterations, x counts as the answer */
} exi_solve_setup;

typedef struct exi_solver exi_solver;

/* The solvers that suit a bake of any size, fastest first; NULL past the last. */
const exi_solver *exi_solver_at(uint32_t index);

/* One of those; NULL for any other name. */
const exi_solver *exi_solver_find(const char *name);
const char *exi_solver_name(const exi_solver *solver);
bool exi_solver_needs_weights(const exi_solver *solver);

/* The rest, whose time or memory grows faster than F. They spell out any clusters. */
extern const exi_solver exi_southwell, exi_overshooting, exi_sparse_lu, exi_dense_lu;

/* Any solver at all; NULL for any other name. */
const exi_solver *exi_solver_find_any(const char *name);

/* Picks the quicker of the two LU solvers, and estimates its time in floating-point operations at
 * the pace of dense LU. */
exi_status exi_solver_pick_direct(const exi_system *system, const exi_solver **solver, double *cost,
                                  exi_error *error);

/* Writes the solution to `x`. Fails with EXI_ERROR_NO_CONVERGENCE if it reaches none. */
exi_status exi_solver_run(const exi_solver *solver, const exi_system *system,
                          const exi_solve_limits *limits, exi_job *job, double *x,
                          exi_solve_outcome *outcome);
exi_status exi_solver_run_with(const exi_solver *solver, const exi_system *system,
                               const exi_solve_limits *limits, const exi_solve_setup *setup,
                               exi_job *job, double *x, exi_solve_outcome *outcome);

#endif
