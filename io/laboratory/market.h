/* Matrix Market files (Boisvert, Pozo and Remington, "The Matrix Market Exchange Formats", 1996).
 * Call these in the C locale. */
#ifndef EXI_IO_LABORATORY_MARKET_H
#define EXI_IO_LABORATORY_MARKET_H

#include "io/support/file.h"
#include "io/support/printer.h"
#include "solvers/sparse.h"

/* Every entry, with those that symmetry implies. */
typedef struct exi_market {
    uint32_t rows, columns;
    exi_sparse_entry *entries;
    size_t count, room;
} exi_market;

/* The caller frees the entries, even after a failure. */
exi_status exi_market_read(const char *path, exi_inputs *inputs, exi_market *matrix,
                           exi_error *error);

/* Prints F; or, given one reflectance for each row, `stride` apart, I - P F. */
void exi_market_print_sparse(exi_printer *out, const exi_sparse *f, const double *p, size_t stride,
                             const char *comment);

/* Row i of the table starts at values[i x stride]. */
void exi_market_print_dense(exi_printer *out, const double *values, size_t rows, size_t columns,
                            size_t stride, const char *comment);

#endif
