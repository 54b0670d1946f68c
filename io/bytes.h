/* Runs of bytes: borrowed, or owned and growing. */
#ifndef EXI_IO_BYTES_H
#define EXI_IO_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "glTF and EXR are little-endian, and their numbers are copied as they are"
#endif

typedef struct exi_span {
    const uint8_t *data;
    size_t size;
} exi_span;

/* Starts as all zeros. */
typedef struct exi_bytes {
    uint8_t *data;
    size_t size, room;
} exi_bytes;

/* Adds `size` (above 0) bytes for the caller to fill. NULL if memory ran out. */
uint8_t *exi_bytes_extend(exi_bytes *bytes, size_t size);
bool exi_bytes_append(exi_bytes *bytes, const void *data, size_t size);
void exi_bytes_free(exi_bytes *bytes);

static inline exi_span exi_bytes_span(const exi_bytes *bytes)
{
    return (exi_span){bytes->data, bytes->size};
}

bool exi_span_starts(exi_span span, const char *prefix);

#endif
