/* Chebyshev iteration (Saad, "Iterative Methods for Sparse Linear Systems", 2003, section 12.3;
 * for radiosity, Baranoski, Bramley and Shirley, "Fast Radiosity Solutions for Environments with
 * High Average Reflectance", 1995). It needs no inner products, but it does need bounds on the
 * eigenvalues. If the residual falls behind what they promise, it must be rich in an eigenvalue
 * that they missed, so they are widened from it and the iteration starts again. */
#include "solvers/spectrum.h"

#include <math.h>
#include <stdlib.h>

/* The promise is in another norm than the residual, so it gets this much slack, and as much again
 * after each new start. */
static const double slack_factor = 30;

/* The recurrence divides by the spectrum's width, so that is at least this share of its centre. */
static const double least_width = 1e-6;

typedef struct chebyshev {
    exi_quad keep, take; /* d = keep d + take z */
    const exi_run *run;
    exi_quad *metric, *z, *d;
    exi_spectrum spectrum;
    double rho[EXI_CHANNELS];
    double promise[EXI_CHANNELS]; /* the most that the residual should be */
    double slack;
} chebyshev;

static void step(void *context, exi_range rows, exi_quad *unused)
{
    (void)unused;
    const chebyshev *s = context;
    for (size_t i = rows.begin; i < rows.end; i++) {
        s->d[i] = s->keep * s->d[i] + s->take * s->z[i];
        s->run->x[i] += s->d[i];
    }
}

static void set_coefficients(chebyshev *s, int c, bool first)
{
    const double low = s->spectrum.low[c], high = s->spectrum.high[c];
    if (low > high) /* the channel has had no residual */
        return;
    const double centre = (high + low) / 2, radius = fmax((high - low) / 2, least_width * centre);
    const double rho = first ? radius / centre : 1 / (2 * centre / radius - s->rho[c]);
    s->keep[c] = first ? 0 : rho * s->rho[c];
    s->take[c] = first ? 1 / centre : 2 * rho / radius;
    s->rho[c] = rho;
    s->promise[c] *= rho;
}

static exi_status iterate(exi_run *run, chebyshev *s)
{
    for (uint32_t iterations = 0;; iterations++) {
        exi_quad r_squared;
        exi_symmetric_residual(run, s->z, &r_squared);
        if (!exi_run_continue(run, iterations, &r_squared))
            return run->status;
        bool behind = false;
        for (int c = 0; c < EXI_CHANNELS; c++)
            behind |=
                exi_run_residual(run, &r_squared, c) > fmax(s->promise[c], run->limits.tolerance);
        if (behind) {
            const exi_status status = exi_spectrum_widen(run, s->metric, s->z, &s->spectrum);
            if (status != EXI_OK)
                return status;
            s->slack *= slack_factor;
        }
        for (int c = 0; c < EXI_CHANNELS; c++) {
            if (behind)
                s->promise[c] = s->slack * exi_run_residual(run, &r_squared, c);
            set_coefficients(s, c, behind);
        }
        exi_run_pass(run, step, s, NULL);
    }
}

static exi_status solve(exi_run *run)
{
    const size_t rows = run->f->rows;
    chebyshev s = {.run = run,
                   .metric = exi_quads_alloc(rows),
                   .z = exi_quads_alloc(rows),
                   .d = exi_quads_alloc(rows),
                   .spectrum.low = {INFINITY, INFINITY, INFINITY},
                   .slack = 1};
    exi_status status = s.metric && s.z && s.d ? exi_symmetric_metric(run, s.metric)
                                               : exi_fail_memory(run->job->error);
    if (status == EXI_OK)
        status = iterate(run, &s);
    free(s.metric);
    free(s.z);
    free(s.d);
    return status;
}

const exi_solver exi_chebyshev = {.name = "chebyshev", .needs_weights = true, .solve = solve};
