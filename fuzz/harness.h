/* What the fuzzers share. They run in a scratch folder that holds the files which seeds name. */
#ifndef EXI_FUZZ_HARNESS_H
#define EXI_FUZZ_HARNESS_H

#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Writes the bytes as the file `name`, then loads `scene`. Any error but a crash will do. */
int fuzz_load(const char *name, const uint8_t *data, size_t size, const char *scene);

void fuzz_write(const char *name, const uint8_t *data, size_t size);

#endif
