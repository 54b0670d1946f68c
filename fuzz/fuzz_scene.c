/* The scene file, and the merging of its models. */
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_load("input.json", data, size, "input.json");
}
