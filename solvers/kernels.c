#include "solvers/kernels.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

enum {
    STRIDE = sizeof(exi_quad) / sizeof(double)
};

exi_quad *exi_quads_alloc(size_t count)
{
    if (count > (size_t)PTRDIFF_MAX / sizeof(exi_quad))
        return NULL;
    const size_t bytes = (count ? count : 1) * sizeof(exi_quad);
    exi_quad *quads = aligned_alloc(sizeof(exi_quad), bytes);
    if (quads)
        memset(quads, 0, bytes);
    return quads;
}

EXI_WIDE static void multiply(const exi_sparse *f, const size_t *from, const size_t *to,
                              const exi_quad *x, exi_quad *y, exi_range rows)
{
    for (size_t i = rows.begin; i < rows.end; i++)
        exi_row_product(f, from[i], to[i], x, &y[i]);
}

void exi_multiply(const exi_sparse *f, const exi_quad *x, exi_quad *y, exi_range rows)
{
    multiply(f, f->start, f->start + 1, x, y, rows);
}

void exi_multiply_part(const exi_sparse *f, const size_t *from, const size_t *to, const exi_quad *x,
                       exi_quad *y, exi_range rows)
{
    multiply(f, from, to, x, y, rows);
}

EXI_WIDE static void add_product(const exi_sparse *f, const size_t *from, const size_t *to,
                                 const exi_quad *x, exi_quad *y, exi_range rows)
{
    for (size_t i = rows.begin; i < rows.end; i++) {
        exi_quad sum;
        exi_row_product(f, from[i], to[i], x, &sum);
        y[i] += sum;
    }
}

void exi_add_product(const exi_sparse *f, const size_t *from, const size_t *to, const exi_quad *x,
                     exi_quad *y, exi_range rows)
{
    add_product(f, from, to, x, y, rows);
}

/* OpenBLAS starts threads of its own only past 10,000 elements. A range is shorter, so these two
 * keep the order of their sums, and are safe inside a parallel loop. */
void exi_quads_dot(const exi_quad *x, const exi_quad *y, exi_range rows, exi_quad *dot)
{
    const double *xs = (const double *)(x + rows.begin), *ys = (const double *)(y + rows.begin);
    exi_quad sum = {0};
    for (int c = 0; c < EXI_CHANNELS; c++)
        sum[c] = cblas_ddot((int)(rows.end - rows.begin), xs + c, STRIDE, ys + c, STRIDE);
    *dot = sum;
}

void exi_quads_add(const exi_quad *factor, const exi_quad *x, exi_quad *y, exi_range rows)
{
    const double *xs = (const double *)(x + rows.begin);
    double *ys = (double *)(y + rows.begin);
    for (int c = 0; c < EXI_CHANNELS; c++)
        cblas_daxpy((int)(rows.end - rows.begin), (*factor)[c], xs + c, STRIDE, ys + c, STRIDE);
}
