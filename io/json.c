#include "io/json.h"

#include "base/memory.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

/* The length of the well-formed UTF-8 sequence at `s`, or 0 (RFC 3629, section 4). */
static size_t sequence_length(const uint8_t *s)
{
    if (s[0] < 0x80)
        return 1;
    if (s[0] < 0xc2 || s[0] > 0xf4)
        return 0;
    int low = s[0] == 0xe0 ? 0xa0 : s[0] == 0xf0 ? 0x90 : 0x80;
    int high = s[0] == 0xed ? 0x9f : s[0] == 0xf4 ? 0x8f : 0xbf;
    if (s[1] < low || s[1] > high)
        return 0;
    size_t length = s[0] < 0xe0 ? 2 : s[0] < 0xf0 ? 3 : 4;
    for (size_t i = 2; i < length; i++)
        if ((s[i] & 0xc0) != 0x80)
            return 0;
    return length;
}

json_t *exi_json_text(const char *text)
{
    const uint8_t *from = (const uint8_t *)(text ? text : "");
    uint8_t *clean = exi_alloc(strlen((const char *)from) + 1, 2);
    if (!clean)
        return NULL;
    size_t used = 0;
    while (*from) {
        size_t length = sequence_length(from);
        if (length == 0) {
            clean[used++] = (uint8_t)(0xc0 | *from >> 6);
            clean[used++] = (uint8_t)(0x80 | (*from++ & 0x3f));
        }
        while (length--)
            clean[used++] = *from++;
    }
    json_t *string = json_stringn_nocheck((const char *)clean, used);
    free(clean);
    return string;
}

json_t *exi_json_number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *exi_json_find(const json_t *object, ...)
{
    json_t *found = NULL;
    va_list keys;
    va_start(keys, object);
    for (const char *key = va_arg(keys, const char *); key; key = va_arg(keys, const char *))
        object = found = json_object_get(object, key);
    va_end(keys);
    return found;
}

uint32_t exi_json_index(const json_t *value, size_t limit)
{
    double number = json_is_number(value) ? json_number_value(value) : -1;
    bool fits = number >= 0 && number < (double)limit && number < UINT32_MAX;
    return fits && number == floor(number) ? (uint32_t)number : UINT32_MAX;
}

bool exi_json_intern(json_t **table, const char *name, uint32_t *number)
{
    if (!*table)
        *table = json_object();
    const json_t *known = json_object_get(*table, name);
    *number = known ? (uint32_t)json_integer_value(known) : (uint32_t)json_object_size(*table);
    return known || json_object_set_new_nocheck(*table, name, json_integer(*number)) == 0;
}

typedef struct dump_target {
    exi_bytes *bytes;
    bool failed; /* Jansson overlooks a callback's failure while it writes a key */
} dump_target;

static int append_text(const char *text, size_t size, void *context)
{
    dump_target *target = context;
    target->failed |= !exi_bytes_append(target->bytes, text, size);
    return target->failed ? -1 : 0;
}

bool exi_json_dump(const json_t *value, size_t flags, exi_bytes *bytes)
{
    dump_target target = {bytes, false};
    return json_dump_callback(value, append_text, &target, flags) == 0 && !target.failed;
}
