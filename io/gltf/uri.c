#include "io/gltf/uri.h"

#include "base/memory.h"
#include "io/support/base64.h"
#include "io/support/file.h"
#include "io/support/find.h"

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
    const char *text = strstr(uri, marker);
    return text ? exi_base64_decode(text + strlen(marker), bytes) : EXI_ERROR_INPUT;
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
