/* glTF and GLB, which is told by its first bytes. */
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_load("input.gltf", data, size, "input.gltf");
}
