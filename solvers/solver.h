/* Solvers for (I - P F) x = b in three channels at once, where P is diagonal. */
#ifndef EXI_SOLVERS_SOLVER_H
#define EXI_SOLVERS_SOLVER_H

#include "solvers/sparse.h"

enum {
    EXI_CHANNELS = 3
};

/* Vectors hold EXI_CHANNELS values a row, side by side. */
typedef struct exi_system {
    const exi_sparse *f;
    const double *p; /* the diagonal of P; 0 is allowed */
    const double *b;
    const double *weights; /* one a row, such that w_i F_ij = w_j F_ji; NULL if there are none */
} exi_system;

typedef struct exi_solve_limits {
    double tolerance; /* on |b - (I - P F) x| / |b| in the 2-norm, for each channel */
    uint32_t max_iterations;
} exi_solve_limits;

typedef struct exi_solve_outcome {
    uint32_t iterations;
    double residual; /* in the worst channel */
} exi_solve_outcome;

typedef struct exi_solver exi_solver;

/* The solvers, fastest first; NULL past the last, or for an unknown name. */
const exi_solver *exi_solver_at(uint32_t index);
const exi_solver *exi_solver_find(const char *name);
const char *exi_solver_name(const exi_solver *solver);
bool exi_solver_needs_weights(const exi_solver *solver);

/* Writes the solution to `x`. Fails with EXI_ERROR_NO_CONVERGENCE if it reaches none. */
exi_status exi_solver_run(const exi_solver *solver, const exi_system *system,
                          const exi_solve_limits *limits, exi_job *job, double *x,
                          exi_solve_outcome *outcome);

#endif
