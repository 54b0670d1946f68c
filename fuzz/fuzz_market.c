/* Matrix Market files. */
#include "harness.h"

#include "io/laboratory/market_read.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_write("input.mtx", data, size);
    exi_market matrix;
    exi_market_read("input.mtx", NULL, &matrix, NULL);
    free(matrix.entries);
    return 0;
}
