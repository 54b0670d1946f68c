/* The arithmetic that the solvers share, on three channels at once. Each kernel works on a range
 * of rows, on the calling thread. */
#ifndef EXI_SOLVERS_KERNELS_H
#define EXI_SOLVERS_KERNELS_H

#include "base/parallel.h"
#include "base/wide.h"
#include "solvers/solver.h"

/* One row of a vector: the channels and a fourth lane that stays 0, so that a row fills a vector
 * register and never straddles two cache lines. */
typedef double exi_quad __attribute__((vector_size(32), aligned(32)));

/* The rows of one task. OpenBLAS gives vectors of over 10,000 elements to threads of its own,
 * which would compete with ours and make the order of a sum depend on the machine. */
enum {
    EXI_KERNEL_ROWS = 256
};

/* Zeroed, and released with free(); NULL on failure. */
exi_quad *exi_quads_alloc(size_t count);

/* sum = the part of a row of F x that entries `from` to `to` - 1 give. */
EXI_INLINE void exi_row_product(const exi_sparse *f, size_t from, size_t to, const exi_quad *x,
                                exi_quad *sum)
{
    const uint32_t *column = f->column;
    const float *value = f->value;
    if (f->precise) {
        exi_quad total = {0};
        for (size_t k = from; k < to; k++)
            total += f->precise[k] * x[column[k]];
        *sum = total;
        return;
    }
    /* Four sums, so that no addition waits for the one before. */
    exi_quad s0 = {0}, s1 = {0}, s2 = {0}, s3 = {0};
    size_t k = from;
    for (; k + 4 <= to; k += 4) {
        s0 += (double)value[k] * x[column[k]];
        s1 += (double)value[k + 1] * x[column[k + 1]];
        s2 += (double)value[k + 2] * x[column[k + 2]];
        s3 += (double)value[k + 3] * x[column[k + 3]];
    }
    for (; k < to; k++)
        s0 += (double)value[k] * x[column[k]];
    *sum = (s0 + s1) + (s2 + s3);
}

/* y = F x */
void exi_multiply(const exi_sparse *f, const exi_quad *x, exi_quad *y, exi_range rows);

/* The same with only entries from[i] to to[i] - 1 of each row i. */
void exi_multiply_part(const exi_sparse *f, const size_t *from, const size_t *to, const exi_quad *x,
                       exi_quad *y, exi_range rows);

/* Like exi_multiply_part, but adds to y. */
void exi_add_product(const exi_sparse *f, const size_t *from, const size_t *to, const exi_quad *x,
                     exi_quad *y, exi_range rows);

/* dot = x . y, for each channel */
void exi_quads_dot(const exi_quad *x, const exi_quad *y, exi_range rows, exi_quad *dot);

/* y += factor x, with a factor for each channel */
void exi_quads_add(const exi_quad *factor, const exi_quad *x, exi_quad *y, exi_range rows);

#endif
