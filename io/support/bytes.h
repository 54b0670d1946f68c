/* Runs of bytes: borrowed, or owned and growing. */
#ifndef EXI_IO_SUPPORT_BYTES_H
#define EXI_IO_SUPPORT_BYTES_H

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

/* Takes `size` bytes off the front; NULL, leaving the span as it was, if there are fewer. */
static inline const uint8_t *exi_span_take(exi_span *span, size_t size)
{
    const uint8_t *taken = span->data;
    if (size > span->size)
        return NULL;
    *span = (exi_span){taken + size, span->size - size};
    return taken;
}

/* An unsigned number of up to four bytes. */
static inline uint32_t exi_little_endian(const uint8_t *at, size_t size)
{
    uint32_t value = 0;
    while (size-- > 0)
        value = value << 8 | at[size];
    return value;
}

#endif
