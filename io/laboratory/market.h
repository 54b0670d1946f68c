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

#endif
