/* One run of a solver, as its method sees it. A method improves `x` and reports each residual; the
 * run decides when to stop, and says why. G stands for I - P F. */
#ifndef EXI_SOLVERS_RUN_H
#define EXI_SOLVERS_RUN_H

#include "solvers/kernels.h"

typedef struct exi_run {
    exi_quad b_squared; /* b . b */
    const exi_solver *solver;
    const exi_sparse *f;
    const double *weights;
    exi_quad *p, *b;
    exi_quad *x; /* starts as b */
    exi_job *job;
    exi_solve_limits limits;
    exi_solve_outcome outcome;
    exi_status status;

    exi_quad *partial_sums; /* one for each task of a pass */
    struct {
        double residual;  /* when it was last looked at */
        uint32_t strikes; /* looks in a row that found it unchanged */
    } watch[EXI_CHANNELS];
} exi_run;

struct exi_solver {
    const char *name;
    bool needs_weights;
    exi_status (*solve)(exi_run *run);
};

extern const exi_solver exi_jacobi, exi_gauss_seidel, exi_conjugate_gradient;

/* On failure the run is still safe to free. */
exi_status exi_run_init(exi_run *run, const exi_solver *solver, const exi_system *system,
                        const exi_solve_limits *limits, exi_job *job);
void exi_run_free(exi_run *run);

/* A step over some rows, which may write its share of a sum. */
typedef void exi_pass(void *context, exi_range rows, exi_quad *sum);

/* Runs `pass` over all rows on all threads. Adds up the shares in a fixed order, unless `sum` is
 * NULL. */
void exi_run_pass(exi_run *run, exi_pass *pass, void *context, exi_quad *sum);

/* F_ii, and 1 / G_ii; the latter is 0 where G_ii is, so that such a row keeps its residual. */
double exi_run_diagonal(const exi_run *run, size_t row, exi_quad *inverse);

/* |r| / |b| in one channel, given r . r; 0 for a channel without light. */
double exi_run_residual(const exi_run *run, const exi_quad *r_squared, int channel);

/* Takes r . r for the residual r = b - G x that `iterations` have left, and returns whether to go
 * on. If not, `status` holds the verdict. */
bool exi_run_continue(exi_run *run, uint32_t iterations, const exi_quad *r_squared);

/* Fails the run because a channel has no solution. */
exi_status exi_run_fail_unsolvable(exi_run *run, int channel);

#endif
