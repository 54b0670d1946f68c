/* MTL, through a model that names it. */
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_load("input.mtl", data, size, "painted.obj");
}
