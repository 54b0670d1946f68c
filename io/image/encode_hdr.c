#include "io/image/encode_hdr.h"

#include "base/memory.h"

#include <stdio.h>
#include <string.h>

enum {
    SHORTEST_CODED_ROW = 8, /* the format allows run lengths only between these two widths */
    LONGEST_CODED_ROW = 0x7fff,
    SHORTEST_RUN = 4, /* a shorter one saves nothing */
    LONGEST_RUN = 127
};

/* Mantissas are rounded to the nearest, which suits the readers of game engines. Radiance's own
 * adds half a step, and so reads these 0.2 to 0.4 % high. */
static void pack_rgbe(exi_vec3 color, uint8_t rgbe[4])
{
    const float darkest = 1e-32f, brightest = 1e38f; /* inside the exponent's range */
    const float largest = exi_min(exi_largest(color), brightest);
    memset(rgbe, 0, 4);
    if (!(largest > darkest))
        return;
    int exponent;
    if (frexpf(largest, &exponent) * 256 >= 255.5f)
        exponent++;
    const float scale = ldexpf(1, 8 - exponent);
    for (int c = 0; c < 3; c++)
        rgbe[c] = (uint8_t)lrintf(exi_clamp(exi_axis(color, c), 0, largest) * scale);
    rgbe[3] = (uint8_t)(exponent + 128);
}

static size_t run_at(const uint8_t *channel, size_t x, size_t width)
{
    size_t length = 1;
    while (x + length < width && length < LONGEST_RUN &&
           channel[4 * (x + length)] == channel[4 * x])
        length++;
    return length;
}

/* Codes every fourth byte from `channel` on, and returns the end of what it wrote. */
static uint8_t *code_channel(const uint8_t *channel, size_t width, uint8_t *to)
{
    uint8_t *literals = NULL; /* the count of the open list of them */
    for (size_t x = 0; x < width;) {
        const size_t run = run_at(channel, x, width);
        if (run >= SHORTEST_RUN) {
            *to++ = (uint8_t)(128 + run);
            *to++ = channel[4 * x];
            x += run;
            literals = NULL;
            continue;
        }
        if (!literals || *literals == LONGEST_RUN) {
            literals = to++;
            *literals = 0;
        }
        ++*literals;
        *to++ = channel[4 * x++];
    }
    return to;
}

static bool append_row(const uint8_t *row, size_t width, exi_bytes *file)
{
    if (width < SHORTEST_CODED_ROW || width > LONGEST_CODED_ROW)
        return exi_bytes_append(file, row, 4 * width);
    const uint8_t head[4] = {2, 2, (uint8_t)(width >> 8), (uint8_t)width};
    uint8_t *to =
        exi_bytes_append(file, head, sizeof head) ? exi_bytes_extend(file, 8 * width) : NULL;
    if (!to)
        return false;
    for (int c = 0; c < 4; c++)
        to = code_channel(row + c, width, to);
    file->size = (size_t)(to - file->data);
    return true;
}

bool exi_hdr_encode(const exi_image *image, float scale, exi_bytes *file)
{
    char header[80];
    snprintf(header, sizeof header, "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y %u +X %u\n",
             image->height, image->width);
    const size_t channels = image->format == EXI_IMAGE_RGB32F ? 3 : 4;
    const float *pixel = image->pixels;
    uint8_t *row = exi_alloc(image->width, 4);
    bool done = row && exi_bytes_append(file, header, strlen(header));
    for (size_t y = 0; done && y < image->height; y++) {
        for (size_t x = 0; x < image->width; x++, pixel += channels)
            pack_rgbe(exi_scale(exi_load3(pixel), scale), row + 4 * x);
        done = append_row(row, image->width, file);
    }
    free(row);
    return done;
}
