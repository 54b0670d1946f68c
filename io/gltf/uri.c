#include "io/gltf/uri.h"

#include "base/memory.h"
#include "io/file.h"

#include <ctype.h>
#include <string.h>

bool exi_uri_is_data(const char *uri)
{
    return strncmp(uri, "data:", strlen("data:")) == 0;
}

bool exi_uri_is_url(const char *uri)
{
    return !exi_uri_is_data(uri) && strstr(uri, "://");
}

exi_status exi_uri_data(const char *uri, exi_bytes *bytes)
{
    static const char marker[] = ";base64,";
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const char *text = strstr(uri, marker);
    if (!text)
        return EXI_ERROR_INPUT;
    text += strlen(marker);
    if (!exi_bytes_extend(bytes, strlen(text) / 4 * 3 + 3))
        return EXI_ERROR_MEMORY;
    uint8_t values[UINT8_MAX + 1] = {0}; /* a digit's value plus 1 */
    for (uint8_t i = 0; digits[i]; i++)
        values[(uint8_t)digits[i]] = (uint8_t)(i + 1);

    bytes->size = 0;
    uint32_t pending = 0;
    for (int bits = 0; values[(uint8_t)*text]; text++) {
        pending = pending << 6 | (values[(uint8_t)*text] - 1u);
        bits += 6;
        if (bits >= 8) {
            bits -= 8;
            bytes->data[bytes->size++] = (uint8_t)(pending >> bits);
        }
    }
    return text[strspn(text, "=")] ? EXI_ERROR_INPUT : EXI_OK;
}

/* The byte that "%XX" stands for, or 0 if `text` does not start so. */
static char escaped_byte(const char *text)
{
    if (text[0] != '%' || !isxdigit((uint8_t)text[1]) || !isxdigit((uint8_t)text[2]))
        return 0;
    const char digits[] = {text[1], text[2], 0};
    return (char)strtol(digits, NULL, 16);
}

char *exi_uri_path(const char *neighbour, const char *uri)
{
    char *name = exi_alloc_zero(strlen(uri) + 1, 1);
    if (!name)
        return NULL;
    for (char *to = name; *uri; to++) {
        *to = escaped_byte(uri);
        if (*to)
            uri += 3;
        else
            *to = *uri++;
    }
    char *path = exi_path_find(neighbour, name);
    free(name);
    return path;
}
