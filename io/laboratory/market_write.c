#include "io/laboratory/market_write.h"

static bool has_diagonal(const exi_sparse *f, size_t row)
{
    const size_t k = exi_sparse_seek(f, row, row);
    return k < f->start[row + 1] && f->column[k] == row;
}

/* Seventeen digits give back any double, and nine any float. */
static void print_g_row(exi_printer *out, const exi_sparse *f, size_t i, double p)
{
    const size_t diagonal = exi_sparse_seek(f, i, i);
    const double f_ii = has_diagonal(f, i) ? f->value[diagonal] : 0;
    exi_print(out, "%zu %zu %.17g\n", i + 1, i + 1, 1 - p * f_ii);
    for (size_t k = f->start[i]; p != 0 && k < f->start[i + 1]; k++)
        if (f->column[k] != i)
            exi_print(out, "%zu %u %.17g\n", i + 1, f->column[k] + 1, -p * f->value[k]);
}

void exi_market_print_sparse(exi_printer *out, const exi_sparse *f, const double *p, size_t stride,
                             const char *comment)
{
    size_t count = 0;
    for (size_t i = 0; i < f->rows; i++) {
        const size_t length = f->start[i + 1] - f->start[i];
        count += !p ? length : p[i * stride] == 0 ? 1 : length + !has_diagonal(f, i);
    }
    exi_print(out, "%%%%MatrixMarket matrix coordinate real general\n%% %s\n%u %u %zu\n", comment,
              f->rows, f->rows, count);
    for (size_t i = 0; i < f->rows; i++) {
        if (p)
            print_g_row(out, f, i, p[i * stride]);
        for (size_t k = f->start[i]; !p && k < f->start[i + 1]; k++)
            exi_print(out, "%zu %u %.9g\n", i + 1, f->column[k] + 1, f->value[k]);
    }
}

void exi_market_print_dense(exi_printer *out, const double *values, size_t rows, size_t columns,
                            size_t stride, const char *comment)
{
    exi_print(out, "%%%%MatrixMarket matrix array real general\n%% %s\n%zu %zu\n", comment, rows,
              columns);
    for (size_t column = 0; column < columns; column++)
        for (size_t i = 0; i < rows; i++)
            exi_print(out, "%.17g\n", values[i * stride + column]);
}
