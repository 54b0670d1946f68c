/* One run of a solver, as its method sees it. A method improves `x` and reports each residual; the
 * run decides when to stop, and says why. G stands for I - P F, where the setup may replace I. */
#ifndef EXI_SOLVERS_RUN_H
#define EXI_SOLVERS_RUN_H

#include "solvers/kernels.h"

typedef struct exi_run {
    exi_quad b_squared; /* b . b */
    const exi_solver *solver;
    const exi_sparse *f;
    const exi_clusters *clusters; /* or NULL */
    exi_quad *means;              /* of the clusters, from exi_run_find_means */
    const double *weights;
    const float *worth;
    exi_quad *p, *b;
    exi_quad *x; /* starts as I^-1 b, which is one Jacobi step from 0 and costs no pass */
    exi_job *job;
    exi_solve_limits limits;
    exi_solve_setup setup;
    exi_solve_outcome outcome; /* a method adds its own work to `passes` */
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
    bool needs_entries; /* it cannot work with clusters */
    bool pivots;        /* a zero on the diagonal does not stop it */
    exi_status (*solve)(exi_run *run);
};

extern const exi_solver exi_gcr, exi_jacobi, exi_gauss_seidel, exi_sor, exi_conjugate_gradient,
    exi_chebyshev;

/* Whether the system is a matrix from elsewhere, of which nothing is known. */
static inline bool exi_run_is_general(const exi_run *run)
{
    return run->setup.diagonal;
}

/* I_ii */
static inline double exi_run_unit(const exi_run *run, size_t row)
{
    return run->setup.diagonal ? run->setup.diagonal[row] : 1;
}

/* On failure the run is still safe to free. */
exi_status exi_run_init(exi_run *run, const exi_solver *solver, const exi_system *system,
                        const exi_solve_limits *limits, const exi_solve_setup *setup, exi_job *job);
exi_status exi_run_check_diagonal(const exi_run *run);
void exi_run_free(exi_run *run);

/* A step over some rows, which may write its share of a sum. */
typedef void exi_pass(void *context, exi_range rows, exi_quad *sum);

/* Runs `pass` over all rows on all threads. Adds up the shares in a fixed order, unless `sum` is
 * NULL. */
void exi_run_pass(exi_run *run, exi_pass *pass, void *context, exi_quad *sum);

/* y = F x in two steps: the means of any clusters, on all threads, and then some rows. */
void exi_run_find_means(exi_run *run, const exi_quad *x);
void exi_run_multiply(const exi_run *run, const exi_quad *x, exi_quad *y, exi_range rows);

/* F_ii, and 1 / G_ii; the latter is 0 where G_ii is, so that such a row keeps its residual. */
double exi_run_diagonal(const exi_run *run, size_t row, exi_quad *inverse);

/* r = b - G x, and r . r, in one pass. */
void exi_run_find_residual(exi_run *run, exi_quad *r, exi_quad *r_squared);

/* An eigenvalue of I^-1 G below this is rounding error, and so would the answer be. */
double exi_run_least_eigenvalue(const exi_run *run);

/* |r| / |b| in one channel, given r . r; 0 for a channel without light. */
double exi_run_residual(const exi_run *run, const exi_quad *r_squared, int channel);

/* Tells any observer of the run's state. exi_run_continue does that too. */
void exi_run_report(const exi_run *run, double iterations, const exi_quad *r_squared);

/* Takes r . r for the residual r = b - G x that `iterations` have left, and returns whether to go
 * on. If not, `status` holds the verdict. */
bool exi_run_continue(exi_run *run, uint32_t iterations, const exi_quad *r_squared);

/* The same, for a method that holds a measure of its own to the tolerance. */
bool exi_run_continue_by(exi_run *run, uint32_t iterations, const exi_quad *r_squared,
                         double measure);

/* Fails the run because a channel has no solution. */
exi_status exi_run_fail_unsolvable(exi_run *run, int channel);

#endif
