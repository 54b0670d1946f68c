#include "solvers/sparse_lu.h"

#include "base/memory.h"

#include <klu.h>
#include <limits.h>

typedef struct sparse_lu {
    int rows;
    int *start, *column; /* the pattern of G; each row starts with its diagonal */
    double *value;
    klu_common common;
    klu_symbolic *symbolic;
    klu_numeric *numeric;
} sparse_lu;

static exi_status fail(const sparse_lu *lu, exi_error *error)
{
    if (lu->common.status == KLU_OUT_OF_MEMORY)
        return exi_fail_memory(error);
    if (lu->common.status == KLU_TOO_LARGE)
        return exi_fail(error, EXI_ERROR_LIMIT, "the factors are too large for sparse-lu");
    return exi_fail(error, EXI_ERROR_INTERNAL, "KLU failed with status %d", lu->common.status);
}

/* Close `lu` even if this fails. */
static exi_status analyse(const exi_sparse *f, sparse_lu *lu, exi_error *error)
{
    const size_t most = f->start[f->rows] + f->rows;
    *lu = (sparse_lu){.rows = (int)f->rows};
    klu_defaults(&lu->common);
    if (most >= INT_MAX)
        return exi_fail(error, EXI_ERROR_LIMIT, "the matrix is too large for sparse-lu");
    lu->start = exi_alloc_zero((size_t)f->rows + 1, sizeof *lu->start);
    lu->column = exi_alloc(most, sizeof *lu->column);
    lu->value = exi_alloc(most, sizeof *lu->value);
    if (!lu->start || !lu->column || !lu->value)
        return exi_fail_memory(error);
    for (int i = 0, at = 0; i < lu->rows; i++) {
        lu->column[at++] = i;
        for (size_t k = f->start[i]; k < f->start[i + 1]; k++)
            if ((int)f->column[k] != i)
                lu->column[at++] = (int)f->column[k];
        lu->start[i + 1] = at;
    }
    lu->symbolic = klu_analyze(lu->rows, lu->start, lu->column, &lu->common);
    return lu->symbolic ? EXI_OK : fail(lu, error);
}

static void close_lu(sparse_lu *lu)
{
    klu_free_numeric(&lu->numeric, &lu->common);
    klu_free_symbolic(&lu->symbolic, &lu->common);
    free(lu->start);
    free(lu->column);
    free(lu->value);
}

static exi_status factor(void *state, exi_run *run, int channel, double *operations)
{
    sparse_lu *lu = state;
    const exi_sparse *f = run->f;
    for (size_t i = 0; i < f->rows; i++) {
        double *diagonal = &lu->value[lu->start[i]], *next = diagonal + 1;
        *diagonal = exi_run_unit(run, i);
        for (size_t k = f->start[i]; k < f->start[i + 1]; k++) {
            const double entry = -run->p[i][channel] * exi_sparse_value(f, k);
            if (f->column[k] == i)
                *diagonal += entry;
            else
                *next++ = entry;
        }
    }
    klu_free_numeric(&lu->numeric, &lu->common);
    lu->numeric = klu_factor(lu->start, lu->column, lu->value, lu->symbolic, &lu->common);
    if (!lu->numeric)
        return lu->common.status == KLU_SINGULAR ? exi_run_fail_unsolvable(run, channel)
                                                 : fail(lu, run->job->error);
    klu_flops(lu->symbolic, lu->numeric, &lu->common);
    *operations = lu->common.flops;
    return EXI_OK;
}

static void divide(void *state, double *vector)
{
    sparse_lu *lu = state;
    klu_tsolve(lu->symbolic, lu->numeric, lu->rows, 1, vector, &lu->common);
}

exi_status exi_sparse_lu_estimate(const exi_sparse *f, double *operations, exi_error *error)
{
    sparse_lu lu;
    const exi_status status = analyse(f, &lu, error);
    if (lu.symbolic)
        *operations = lu.symbolic->est_flops;
    close_lu(&lu);
    return status;
}

static exi_status solve(exi_run *run)
{
    sparse_lu lu;
    exi_status status = analyse(run->f, &lu, run->job->error);
    if (status == EXI_OK)
        status = exi_direct_solve(run, &(exi_factoring){factor, divide, &lu});
    close_lu(&lu);
    return status;
}

const exi_solver exi_sparse_lu = {
    .name = "sparse-lu", .pivots = true, .needs_entries = true, .solve = solve};
