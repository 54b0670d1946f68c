#include "io/support/unicode.h"

#include <string.h>

enum {
    REPLACEMENT = 0xfffd,
    BYTE_ORDER_MARK = 0xfeff
};

/* Where Windows-1252 departs from Latin-1: the bytes from 0x80 to 0x9f. */
static const uint16_t WINDOWS_1252[32] = {
    0x20ac, 0x81,   0x201a, 0x192,  0x201e, 0x2026, 0x2020, 0x2021, 0x2c6,  0x2030, 0x160,
    0x2039, 0x152,  0x8d,   0x17d,  0x8f,   0x90,   0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
    0x2013, 0x2014, 0x2dc,  0x2122, 0x161,  0x203a, 0x153,  0x9d,   0x17e,  0x178};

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

uint32_t exi_unicode_take(const char **text)
{
    const uint8_t *s = (const uint8_t *)*text;
    const size_t length = sequence_length(s);
    *text += length ? length : 1;
    if (length <= 1)
        return s[0] >= 0x80 && s[0] < 0xa0 ? WINDOWS_1252[s[0] - 0x80] : s[0];
    uint32_t code = s[0] & 0x7fu >> length;
    for (size_t i = 1; i < length; i++)
        code = code << 6 | (s[i] & 0x3fu);
    return code;
}

bool exi_unicode_put(exi_bytes *text, uint32_t code)
{
    if (code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
        code = REPLACEMENT;
    const size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    uint8_t *to = exi_bytes_extend(text, length);
    if (!to)
        return false;
    for (size_t i = length - 1; i > 0; i--, code >>= 6)
        to[i] = (uint8_t)(0x80 | (code & 0x3f));
    to[0] = (uint8_t)(length == 1 ? code : 0xff00u >> length | code);
    return true;
}

typedef struct encoding {
    size_t unit; /* bytes */
    bool big_endian;
} encoding;

static uint32_t unit_at(const uint8_t *at, encoding form)
{
    uint32_t value = 0;
    for (size_t i = 0; i < form.unit; i++)
        value = value << 8 | at[form.big_endian ? i : form.unit - 1 - i];
    return value;
}

/* All our formats start with ASCII, so the first unit tells the encoding even without a mark. */
static encoding detect(exi_span file)
{
    static const encoding forms[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
        const uint32_t first = file.size >= forms[i].unit ? unit_at(file.data, forms[i]) : 0;
        if (first == BYTE_ORDER_MARK || (first > 0 && first < 0x80))
            return forms[i];
    }
    return (encoding){1, false};
}

static uint32_t take_wide(const char **text, const char *end, encoding form)
{
    const uint32_t code = unit_at((const uint8_t *)*text, form);
    *text += form.unit;
    if (form.unit != 2 || code >> 10 != 0xd800 >> 10 || end - *text < 2)
        return code;
    const uint32_t low = unit_at((const uint8_t *)*text, form);
    if (low >> 10 != 0xdc00 >> 10)
        return code;
    *text += 2;
    return 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
}

static bool is_plain(exi_span file)
{
    for (size_t at = 0, length; at < file.size; at += length) {
        length = sequence_length(file.data + at);
        if (length == 0 || (length == 3 && memcmp(file.data + at, "\xef\xbb\xbf", 3) == 0))
            return false;
    }
    return true;
}

bool exi_unicode_convert(exi_bytes *file)
{
    const encoding form = detect(exi_bytes_span(file));
    if (form.unit == 1 && is_plain(exi_bytes_span(file)))
        return true;
    exi_bytes text = {0};
    bool done = true;
    const char *at = (const char *)file->data, *end = at + file->size / form.unit * form.unit;
    while (done && at < end) {
        const uint32_t code = form.unit == 1 ? exi_unicode_take(&at) : take_wide(&at, end, form);
        /* Files that were joined have marks in the middle too. */
        done = code == BYTE_ORDER_MARK || exi_unicode_put(&text, code);
    }
    if (!done || !exi_unicode_put(&text, 0)) {
        exi_bytes_free(&text);
        return false;
    }
    exi_bytes_free(file);
    *file = text;
    file->size--;
    return true;
}

/* Lower case, for Latin-1, Greek and Cyrillic. */
static uint32_t lower(uint32_t c)
{
    const bool upper = (c >= 'A' && c <= 'Z') || (c >= 0xc0 && c <= 0xde && c != 0xd7) ||
                       (c >= 0x391 && c <= 0x3a9) || (c >= 0x410 && c <= 0x42f);
    return upper ? c + 0x20 : c;
}

/* macOS stores an accented letter as the plain one and a combining mark. This joins them. */
static uint32_t take_letter(const char **text)
{
    static const struct {
        uint32_t mark;
        const char *plain, *joined; /* in Latin-1 */
    } accents[] = {{0x300, "aeiou", "\xe0\xe8\xec\xf2\xf9"},
                   {0x301, "aeiouy", "\xe1\xe9\xed\xf3\xfa\xfd"},
                   {0x302, "aeiou", "\xe2\xea\xee\xf4\xfb"},
                   {0x303, "ano", "\xe3\xf1\xf5"},
                   {0x308, "aeiouy", "\xe4\xeb\xef\xf6\xfc\xff"},
                   {0x30a, "a", "\xe5"},
                   {0x327, "c", "\xe7"}};
    const uint32_t letter = lower(exi_unicode_take(text));
    const char *after = *text;
    const uint32_t next = *after ? exi_unicode_take(&after) : 0;
    for (size_t i = 0; letter < 0x80 && i < sizeof accents / sizeof *accents; i++) {
        const char *plain = next == accents[i].mark ? strchr(accents[i].plain, (int)letter) : NULL;
        if (plain) {
            *text = after;
            return (uint8_t)accents[i].joined[plain - accents[i].plain];
        }
    }
    return letter;
}

bool exi_unicode_alike(const char *a, const char *b)
{
    while (*a && *b)
        if (take_letter(&a) != take_letter(&b))
            return false;
    return !*a && !*b;
}
