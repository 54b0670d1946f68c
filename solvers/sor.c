/* Successive over-relaxation: Gauss-Seidel with each step made omega times as long.
 *
 * Unless omega is given, it starts at 1 and is raised whenever the pace of convergence has settled
 * enough to tell Jacobi's spectral radius mu (Hageman and Young, "Applied Iterative Methods",
 * 1981). That theory is for consistently ordered matrices, which F is not, so a channel that falls
 * well behind plain Gauss-Seidel goes back to it. */
#include "solvers/gauss_seidel.h"

#include <math.h>

enum {
    LEAST_SWEEPS = 3 /* with one omega, before its pace is believed */
};

/* The pace has settled when it moves by less than this share of its distance from 1. */
static const double settled_share = 0.1;

/* At the best omega the pace is omega - 1. Within this power of that, there is little to gain. */
static const double good_enough_power = 0.7;

/* A pace this near 1 may belong to a system with no solution, which no omega helps. */
static const double slowest_pace = 1 - 1e-5;

/* Raising omega can lift the residual for a while, but not by this much. */
static const double most_lag = 100;

typedef struct estimate {
    double residual, pace; /* the last, and its ratio to the one before */
    double mu_squared;     /* the pace of plain Gauss-Seidel */
    double plain_residual; /* where that would be by now */
    uint32_t sweeps;       /* with this omega */
    bool given_up;
} estimate;

typedef struct relaxation {
    double given;
    estimate channels[EXI_CHANNELS];
} relaxation;

static double next_omega(estimate *e, double residual, double omega)
{
    const double pace = e->residual > 0 ? residual / e->residual : 0;
    const bool settled = fabs(pace - e->pace) < settled_share * (1 - pace);
    e->residual = residual;
    e->pace = pace;
    e->plain_residual *= e->mu_squared;
    e->given_up |= omega > 1 && residual > most_lag * e->plain_residual;
    if (e->given_up)
        return 1;
    if (++e->sweeps <= LEAST_SWEEPS || !settled || pace > slowest_pace ||
        pace <= pow(omega - 1, good_enough_power))
        return omega;
    e->mu_squared = pow((pace + omega - 1) / omega, 2) / pace;
    e->plain_residual = residual;
    e->sweeps = 0;
    return 2 / (1 + sqrt(1 - e->mu_squared));
}

static void relax(void *context, const exi_quad *r_squared, exi_quad *omega)
{
    relaxation *r = context;
    for (int c = 0; c < EXI_CHANNELS; c++)
        (*omega)[c] = r->given > 0
                          ? r->given
                          : next_omega(&r->channels[c], sqrt((*r_squared)[c]), (*omega)[c]);
}

static exi_status solve(exi_run *run)
{
    return exi_gauss_seidel_relaxed(run, relax, &(relaxation){.given = run->setup.omega});
}

const exi_solver exi_sor = {.name = "sor", .solve = solve};
