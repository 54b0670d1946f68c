/* Reading Matrix Market files. */
#ifndef EXI_IO_LABORATORY_MARKET_READ_H
#define EXI_IO_LABORATORY_MARKET_READ_H

#include "io/laboratory/market.h"

/* The caller frees the entries, even after a failure. */
exi_status exi_market_read(const char *path, exi_inputs *inputs, exi_market *matrix,
                           exi_error *error);

#endif
