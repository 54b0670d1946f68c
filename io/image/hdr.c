/* Radiance pictures (Ward, "Real Pixels", Graphics Gems II, 1991): three mantissas and a shared
 * exponent, in rows that may be run-length coded. */
#include "base/memory.h"
#include "io/image/image.h"

#include <stdio.h>
#include <string.h>

/* The older coding can repeat a pixel through a whole row in two further ones. */
static const double MOST_PIXELS_A_BYTE = 4096;

enum {
    LONGEST_LINE = 128 /* that matters; the rest of a longer one is passed over */
};

static bool take_line(exi_span *rest, char line[LONGEST_LINE])
{
    const uint8_t *end = memchr(rest->data, '\n', rest->size);
    if (!end)
        return false;
    const size_t length = (size_t)(end - rest->data);
    snprintf(line, LONGEST_LINE, "%.*s", length < LONGEST_LINE ? (int)length : LONGEST_LINE,
             (const char *)rest->data);
    line[strcspn(line, "\r")] = 0;
    return exi_span_take(rest, length + 1);
}

/* Reads the likes of "-Y 512". Returns where it ends, or NULL. */
static const char *scan_axis(const char *text, char axis, uint32_t *size, bool *rising)
{
    text += strspn(text, " ");
    if ((text[0] != '-' && text[0] != '+') || text[1] != axis)
        return NULL;
    char *end;
    const unsigned long number = strtoul(text + 2, &end, 10);
    *rising = text[0] == '+';
    *size = number < UINT32_MAX ? (uint32_t)number : UINT32_MAX;
    return number > 0 ? end : NULL;
}

/* Each of the four bytes has its own runs. */
static bool read_runs(exi_span *rest, uint8_t (*row)[4], size_t width)
{
    for (size_t c = 0; c < 4; c++) {
        for (size_t x = 0; x < width;) {
            const uint8_t *code = exi_span_take(rest, 1);
            if (!code)
                return false;
            const bool repeats = *code > 128;
            const size_t count = repeats ? *code - 128u : *code;
            const uint8_t *values = exi_span_take(rest, repeats ? 1 : count);
            if (!values || count == 0 || count > width - x)
                return false;
            for (size_t i = 0; i < count; i++)
                row[x++][c] = values[repeats ? 0 : i];
        }
    }
    return true;
}

static bool read_row(exi_span *rest, uint8_t (*row)[4], size_t width)
{
    const uint8_t mark[4] = {2, 2, (uint8_t)(width >> 8), (uint8_t)width};
    if (width >= 8 && width < 0x8000 && rest->size >= 4 && memcmp(rest->data, mark, 4) == 0)
        return exi_span_take(rest, 4) && read_runs(rest, row, width);
    /* Plain pixels, where (1, 1, 1, n) repeats the last; several give n's digits, lowest first. */
    for (size_t x = 0, shift = 0; x < width;) {
        const uint8_t *pixel = exi_span_take(rest, 4);
        if (!pixel)
            return false;
        if (memcmp(pixel, "\1\1\1", 3) != 0) {
            memcpy(row[x++], pixel, 4);
            shift = 0;
            continue;
        }
        size_t count = (size_t)pixel[3] << shift;
        if (x == 0 || shift > 8 || count > width - x)
            return false;
        for (shift += 8; count > 0; count--, x++)
            memcpy(row[x], row[x - 1], 4);
    }
    return true;
}

static void read_pixels(exi_span rest, bool upward, bool rightward, exi_decoded *decoded)
{
    const size_t width = decoded->image.width, height = decoded->image.height;
    uint8_t(*row)[4] = exi_alloc_zero(width, sizeof *row);
    if (!row)
        decoded->status = EXI_ERROR_MEMORY;
    for (size_t y = 0; row && y < height; y++) {
        if (!read_row(&rest, row, width)) {
            exi_decoded_fail(decoded, EXI_ERROR_INPUT, "damaged HDR: row %zu is broken", y);
            break;
        }
        float *to = (float *)decoded->image.pixels + 3 * width * (upward ? height - 1 - y : y);
        for (size_t x = 0; x < width; x++) {
            const uint8_t *pixel = row[rightward ? x : width - 1 - x];
            const float unit = pixel[3] ? ldexpf(1, pixel[3] - (128 + 8)) : 0;
            for (size_t c = 0; c < 3; c++)
                *to++ = (float)pixel[c] * unit;
        }
    }
    free(row);
}

void exi_hdr_decode(exi_span file, exi_decoded *decoded)
{
    char line[LONGEST_LINE];
    while (take_line(&file, line) && line[0]) {
        if (strncmp(line, "FORMAT=", strlen("FORMAT=")) == 0 && !strstr(line, "rgbe")) {
            exi_decoded_fail(decoded, EXI_ERROR_UNSUPPORTED, "only RGBE can be read, not %s", line);
            return;
        }
    }
    uint32_t width, height;
    bool upward, rightward;
    const char *next = take_line(&file, line) ? scan_axis(line, 'Y', &height, &upward) : NULL;
    if (!next || !scan_axis(next, 'X', &width, &rightward))
        exi_decoded_fail(decoded, EXI_ERROR_INPUT,
                         "damaged HDR: the header must end in a size such as -Y 512 +X 1024");
    else if (exi_decoded_create_as(decoded, EXI_IMAGE_RGB32F, width, height,
                                   MOST_PIXELS_A_BYTE * (double)file.size))
        read_pixels(file, upward, rightward, decoded);
}
