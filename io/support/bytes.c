#include "io/support/bytes.h"

#include "base/memory.h"

#include <string.h>

uint8_t *exi_bytes_extend(exi_bytes *bytes, size_t size)
{
    if (size > SIZE_MAX - bytes->size ||
        !exi_reserve(&bytes->data, &bytes->room, bytes->size + size, 1))
        return NULL;
    bytes->size += size;
    return bytes->data + bytes->size - size;
}

bool exi_bytes_append(exi_bytes *bytes, const void *data, size_t size)
{
    if (size == 0)
        return true;
    uint8_t *to = exi_bytes_extend(bytes, size);
    if (to)
        memcpy(to, data, size);
    return to != NULL;
}

void exi_bytes_free(exi_bytes *bytes)
{
    free(bytes->data);
    *bytes = (exi_bytes){0};
}

bool exi_span_starts(exi_span span, const char *prefix)
{
    size_t length = strlen(prefix);
    return span.size >= length && memcmp(span.data, prefix, length) == 0;
}
