#include "solvers/symmetric.h"

#include <math.h>

exi_status exi_symmetric_metric(const exi_run *run, exi_quad *metric)
{
    const exi_sparse *links = run->clusters ? &run->clusters->links : NULL;
    for (size_t i = 0; i < run->f->rows; i++) {
        const double weight = run->weights[i];
        const bool empty = run->f->start[i] == run->f->start[i + 1] &&
                           (!links || links->start[i] == links->start[i + 1]);
        for (int c = 0; c < EXI_CHANNELS && !empty; c++) {
            const double p = run->p[i][c];
            if (p == 0)
                continue;
            metric[i][c] = weight / p * exi_run_unit(run, i);
            if (!(metric[i][c] > 0 && isfinite(metric[i][c])))
                return exi_fail(run->job->error, EXI_ERROR_ARGUMENT,
                                "%s cannot make the matrix symmetric: row %zu has a weight of %g "
                                "and a reflectance of %g, and both must be positive",
                                run->solver->name, i, weight, p);
        }
    }
    return EXI_OK;
}

typedef struct operands {
    const exi_run *run;
    const exi_quad *metric, *u, *v;
    exi_quad *out;
} operands;

static void weigh(void *context, exi_range rows, exi_quad *sum)
{
    const operands *o = context;
    exi_quad weighed[EXI_KERNEL_ROWS];
    for (size_t i = rows.begin; i < rows.end; i++)
        weighed[i - rows.begin] = o->metric[i] * o->u[i];
    exi_quads_dot(weighed, o->v + rows.begin, (exi_range){.end = rows.end - rows.begin}, sum);
}

void exi_symmetric_dot(exi_run *run, const exi_quad *metric, const exi_quad *u, const exi_quad *v,
                       exi_quad *dot)
{
    exi_run_pass(run, weigh, &(operands){.metric = metric, .u = u, .v = v}, dot);
}

static void apply(void *context, exi_range rows, exi_quad *unused)
{
    (void)unused;
    const operands *o = context;
    exi_run_multiply(o->run, o->u, o->out, rows);
    for (size_t i = rows.begin; i < rows.end; i++)
        o->out[i] = o->u[i] - o->run->p[i] * o->out[i] * (1 / exi_run_unit(o->run, i));
}

void exi_symmetric_apply(exi_run *run, const exi_quad *in, exi_quad *out)
{
    exi_run_find_means(run, in);
    exi_run_pass(run, apply, &(operands){.run = run, .u = in, .out = out}, NULL);
    run->outcome.passes++;
}

void exi_symmetric_residual(exi_run *run, exi_quad *z, exi_quad *r_squared)
{
    exi_run_find_residual(run, z, r_squared);
    for (size_t i = 0; exi_run_is_general(run) && i < run->f->rows; i++)
        z[i] /= exi_run_unit(run, i);
}
