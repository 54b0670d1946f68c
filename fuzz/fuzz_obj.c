/* OBJ, with its text encodings and polygons. */
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_load("input.obj", data, size, "input.obj");
}
