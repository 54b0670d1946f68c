/* LU with partial pivoting, from the LAPACK in OpenBLAS. It stores columns, so it factors the
 * transpose of G, and solves with that transposed again. The factoring runs on OpenBLAS's own
 * threads, whose number is the program's to set, and may change the last bits. */
#include "solvers/direct.h"

#include "base/memory.h"

#include <cblas.h>
#include <string.h>

/* Fortran passes a string's length last. */
int dgetrf_(const blasint *rows, const blasint *columns, double *matrix, const blasint *stride,
            blasint *pivots, blasint *info);
int dgetrs_(const char *transpose, const blasint *rows, const blasint *vectors,
            const double *matrix, const blasint *stride, const blasint *pivots, double *vector,
            const blasint *vector_stride, blasint *info, size_t transpose_length);

typedef struct dense {
    blasint rows;
    double *matrix;
    blasint *pivots;
} dense;

static exi_status factor(void *state, exi_run *run, int channel, double *operations)
{
    const dense *d = state;
    const exi_sparse *f = run->f;
    for (size_t i = 0; i < f->rows; i++) {
        double *row = memset(d->matrix + i * f->rows, 0, f->rows * sizeof *row);
        row[i] = exi_run_unit(run, i);
        for (size_t k = f->start[i]; k < f->start[i + 1]; k++)
            row[f->column[k]] -= run->p[i][channel] * exi_sparse_value(f, k);
    }
    blasint info;
    dgetrf_(&d->rows, &d->rows, d->matrix, &d->rows, d->pivots, &info);
    *operations = 2.0 / 3 * d->rows * d->rows * d->rows;
    return info == 0 ? EXI_OK : exi_run_fail_unsolvable(run, channel);
}

static void divide(void *state, double *vector)
{
    const dense *d = state;
    const blasint one = 1;
    blasint info;
    dgetrs_("T", &d->rows, &one, d->matrix, &d->rows, d->pivots, vector, &d->rows, &info, 1);
}

/* OpenBLAS takes a buffer of some 128 MB, and asks for ever if it is refused. */
static bool has_room_for_blas(void)
{
    void *volatile room = exi_alloc(160, (size_t)1 << 20);
    const bool granted = room;
    free(room);
    return granted;
}

static exi_status solve(exi_run *run)
{
    const size_t rows = run->f->rows;
    if (rows > EXI_MOST_DENSE_ROWS)
        return exi_fail(run->job->error, EXI_ERROR_LIMIT,
                        "dense-lu takes at most %d rows, and there are %zu", EXI_MOST_DENSE_ROWS,
                        rows);
    dense d = {(blasint)rows, exi_alloc(rows * rows, sizeof(double)),
               exi_alloc(rows, sizeof(blasint))};
    const exi_status status = d.matrix && d.pivots && has_room_for_blas()
                                  ? exi_direct_solve(run, &(exi_factoring){factor, divide, &d})
                                  : exi_fail_memory(run->job->error);
    free(d.matrix);
    free(d.pivots);
    return status;
}

const exi_solver exi_dense_lu = {
    .name = "dense-lu", .pivots = true, .needs_entries = true, .solve = solve};
