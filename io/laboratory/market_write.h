/* Writing Matrix Market files. */
#ifndef EXI_IO_LABORATORY_MARKET_WRITE_H
#define EXI_IO_LABORATORY_MARKET_WRITE_H

#include "io/laboratory/market.h"

/* Prints F; or, given one reflectance for each row, `stride` apart, I - P F. */
void exi_market_print_sparse(exi_printer *out, const exi_sparse *f, const double *p, size_t stride,
                             const char *comment);

/* Row i of the table starts at values[i x stride]. */
void exi_market_print_dense(exi_printer *out, const double *values, size_t rows, size_t columns,
                            size_t stride, const char *comment);

#endif
