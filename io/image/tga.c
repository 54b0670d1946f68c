/* Truevision TGA 2.0: colour-mapped, true-colour and grey, plain or run-length coded. */
#include "io/image/image.h"

#include <string.h>

enum {
    HEADER_SIZE = 18,
    MAPPED = 1,
    GREY = 3,
    CODED = 8, /* added to the kind */
    FROM_RIGHT = 0x10,
    FROM_TOP = 0x20
};

/* A run of 128 pixels takes at least two bytes. */
static const double MOST_PIXELS_A_BYTE = 64;

typedef struct tga_header {
    uint32_t kind, first_entry, entry_count, entry_bits, width, height, bits, layout;
    bool coded;
} tga_header;

static tga_header read_header(const uint8_t *at)
{
    return (tga_header){.kind = at[2] & ~(uint32_t)CODED,
                        .coded = at[2] & CODED,
                        .first_entry = exi_little_endian(at + 3, 2),
                        .entry_count = at[1] ? exi_little_endian(at + 5, 2) : 0,
                        .entry_bits = at[7],
                        .width = exi_little_endian(at + 12, 2),
                        .height = exi_little_endian(at + 14, 2),
                        .bits = at[16],
                        .layout = at[17]};
}

static bool is_color_depth(uint32_t bits)
{
    return bits == 15 || bits == 16 || bits == 24 || bits == 32;
}

bool exi_tga_is_likely(exi_span file)
{
    if (file.size <= HEADER_SIZE || file.data[1] > 1)
        return false;
    const tga_header h = read_header(file.data);
    if (h.kind < MAPPED || h.kind > GREY || h.width == 0 || h.height == 0)
        return false;
    if (h.kind == MAPPED && !(h.entry_count > 0 && is_color_depth(h.entry_bits)))
        return false;
    return h.kind == MAPPED || h.kind == GREY ? h.bits == 8 || h.bits == 16
                                              : is_color_depth(h.bits);
}

static void read_color(const uint8_t *from, uint32_t bits, uint8_t *to)
{
    for (uint32_t c = 0; c < 3; c++)
        to[2 - c] =
            bits > 16 ? from[c] : (uint8_t)((exi_little_endian(from, 2) >> 5 * c & 31) * 255 / 31);
    to[3] = bits == 32 ? from[3] : UINT8_MAX;
}

static bool read_pixel(const tga_header *h, const uint8_t *map, const uint8_t *from, uint8_t *to)
{
    if (h->kind == GREY) {
        memset(to, from[0], 3);
        to[3] = h->bits == 16 ? from[1] : UINT8_MAX;
    } else if (h->kind == MAPPED) {
        const size_t entry = exi_little_endian(from, h->bits / 8) - h->first_entry;
        if (entry >= h->entry_count)
            return false;
        read_color(map + entry * ((h->entry_bits + 7) / 8), h->entry_bits, to);
    } else {
        read_color(from, h->bits, to);
    }
    return true;
}

static bool read_pixels(const tga_header *h, const uint8_t *map, exi_span rest, uint8_t *pixels)
{
    const size_t total = (size_t)h->width * h->height, size = (h->bits + 7) / 8;
    for (size_t i = 0; i < total;) {
        const uint8_t *code = h->coded ? exi_span_take(&rest, 1) : NULL;
        const bool repeats = code && *code >= 128;
        const size_t count = code ? *code % 128 + 1u : total;
        const uint8_t *from = exi_span_take(&rest, repeats ? size : count * size);
        if (!from)
            return false;
        for (size_t k = 0; k < count && i < total; k++, i++) {
            const size_t x = h->layout & FROM_RIGHT ? h->width - 1 - i % h->width : i % h->width;
            const size_t y = h->layout & FROM_TOP ? i / h->width : h->height - 1 - i / h->width;
            if (!read_pixel(h, map, repeats ? from : from + k * size,
                            pixels + 4 * (y * h->width + x)))
                return false;
        }
    }
    return true;
}

void exi_tga_decode(exi_span file, exi_decoded *decoded)
{
    const tga_header h = read_header(file.data);
    const uint8_t *map = NULL;
    if (exi_span_take(&file, (size_t)HEADER_SIZE + file.data[0]))
        map = exi_span_take(&file, (size_t)h.entry_count * ((h.entry_bits + 7) / 8));
    if (!exi_decoded_create(decoded, h.width, h.height,
                            map ? MOST_PIXELS_A_BYTE * (double)file.size : 0))
        return;
    if (map && read_pixels(&h, map, file, decoded->image.pixels))
        exi_decoded_mend_alpha(decoded);
    else
        exi_decoded_fail(decoded, EXI_ERROR_INPUT,
                         "damaged TGA: it ends too soon, or uses a colour that its map lacks");
}
