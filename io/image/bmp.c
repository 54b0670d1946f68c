/* Windows bitmaps: palettes, run lengths, true colour and bit fields, under any of the headers. */
#include "io/image/image.h"

#include <string.h>

enum {
    FILE_HEADER = 14,
    CORE_HEADER = 12, /* OS/2's, with 16-bit sides and 3-byte palette entries */
    INFO_HEADER = 40,
    MASKS_AT = FILE_HEADER + INFO_HEADER
};

/* The kinds of compression. */
enum {
    PLAIN,
    RUNS_8,
    RUNS_4,
    FIELDS,
    ALPHA_FIELDS = 6
};

/* A run of 255 pixels takes two bytes. */
static const double MOST_PIXELS_A_BYTE = 128;

typedef struct bitmap {
    uint32_t width, height, bits, compression;
    bool from_top;
    uint32_t masks[4];
    uint8_t palette[256][4];
    uint8_t *pixels;
} bitmap;

static void read_masks(exi_span file, uint32_t header, bitmap *b)
{
    static const uint32_t usual[2][4] = {{0x7c00, 0x3e0, 0x1f, 0},
                                         {0xff0000, 0xff00, 0xff, 0xff000000}};
    memcpy(b->masks, usual[b->bits > 16], sizeof b->masks);
    if (b->bits == 24 || b->compression == FIELDS)
        b->masks[3] = 0;
    if (b->compression != FIELDS && b->compression != ALPHA_FIELDS)
        return;
    const size_t count = b->compression == ALPHA_FIELDS || header >= INFO_HEADER + 16 ? 4 : 3;
    for (size_t c = 0; c < count && MASKS_AT + 4 * c + 4 <= file.size; c++)
        b->masks[c] = exi_little_endian(file.data + MASKS_AT + 4 * c, 4);
}

static bool read_header(exi_span file, bitmap *b)
{
    const uint32_t size = exi_little_endian(file.data + FILE_HEADER, 4);
    const bool core = size == CORE_HEADER;
    if ((!core && size < INFO_HEADER) || size > file.size - FILE_HEADER)
        return false;
    const uint8_t *at = file.data + FILE_HEADER + 4;
    const size_t side = core ? 2 : 4, entry = core ? 3 : 4;
    b->width = exi_little_endian(at, side);
    b->height = exi_little_endian(at + side, side);
    b->from_top = b->height > INT32_MAX;
    b->height = b->from_top ? 0 - b->height : b->height;
    b->bits = exi_little_endian(at + 2 * side + 2, 2);
    b->compression = core ? PLAIN : exi_little_endian(at + 12, 4);
    read_masks(file, size, b);
    exi_span_take(&file, (size_t)FILE_HEADER + size);
    for (size_t i = 0; i < 256 && (i + 1) * entry <= file.size; i++) {
        const uint8_t *bgr = file.data + i * entry;
        memcpy(b->palette[i], (uint8_t[]){bgr[2], bgr[1], bgr[0], UINT8_MAX}, 4);
    }
    if (b->compression == RUNS_8 || b->compression == RUNS_4)
        return b->bits == (b->compression == RUNS_8 ? 8 : 4);
    return (b->compression == PLAIN || b->compression == FIELDS ||
            b->compression == ALPHA_FIELDS) &&
           (b->bits == 24 || (b->bits > 0 && 32 % b->bits == 0));
}

/* Sets a pixel from the `index`th value at `from`. Runs may reach past the image. */
static void put(const bitmap *b, size_t x, size_t y, const uint8_t *from, size_t index)
{
    if (x >= b->width || y >= b->height)
        return;
    uint8_t *to = b->pixels + 4 * ((b->from_top ? y : b->height - 1 - y) * b->width + x);
    const size_t bit = index * b->bits;
    if (b->bits <= 8) {
        memcpy(to, b->palette[from[bit / 8] >> (8 - b->bits - bit % 8) & ((1 << b->bits) - 1)], 4);
        return;
    }
    const uint64_t value = exi_little_endian(from + bit / 8, b->bits / 8);
    for (int c = 0; c < 4; c++)
        to[c] = (uint8_t)(b->masks[c] ? (value & b->masks[c]) * UINT8_MAX / b->masks[c] : 0);
}

static bool read_rows(const bitmap *b, exi_span rest)
{
    const size_t used = ((size_t)b->width * b->bits + 7) / 8;
    for (size_t y = 0; y < b->height; y++) {
        /* Some writers do not pad the last row. */
        const uint8_t *row = exi_span_take(&rest, y + 1 < b->height ? (used + 3) / 4 * 4 : used);
        if (!row)
            return false;
        for (size_t x = 0; x < b->width; x++)
            put(b, x, y, row, x);
    }
    return true;
}

static bool read_runs(const bitmap *b, exi_span rest)
{
    for (size_t x = 0, y = 0; y < b->height;) {
        const uint8_t *code = exi_span_take(&rest, 2);
        if (!code)
            return false;
        if (code[0] > 0) {
            for (size_t i = 0; i < code[0]; i++)
                put(b, x++, y, code + 1, i % (8 / b->bits));
        } else if (code[1] < 2) { /* the end of a row, or of the image */
            x = 0;
            y = code[1] ? b->height : y + 1;
        } else { /* a jump, or pixels as they are, padded to 16 bits */
            const bool jumps = code[1] == 2;
            const uint8_t *data =
                exi_span_take(&rest, jumps ? 2 : ((size_t)code[1] * b->bits + 15) / 16 * 2);
            if (!data)
                return false;
            for (size_t i = 0; !jumps && i < code[1]; i++)
                put(b, x++, y, data, i);
            x += jumps ? data[0] : 0;
            y += jumps ? data[1] : 0;
        }
    }
    return true;
}

bool exi_bmp_is_likely(exi_span file)
{
    return exi_span_starts(file, "BM") && file.size > FILE_HEADER + CORE_HEADER &&
           exi_little_endian(file.data + FILE_HEADER, 4) <= UINT8_MAX;
}

void exi_bmp_decode(exi_span file, exi_decoded *decoded)
{
    bitmap b = {0};
    if (!read_header(file, &b)) {
        exi_decoded_fail(decoded, EXI_ERROR_UNSUPPORTED, "this kind of BMP cannot be read");
        return;
    }
    const bool has_runs = b.compression == RUNS_8 || b.compression == RUNS_4;
    if (!exi_decoded_create(decoded, b.width, b.height,
                            (has_runs ? MOST_PIXELS_A_BYTE : 8.0 / b.bits) * (double)file.size))
        return;
    b.pixels = decoded->image.pixels;
    if (exi_span_take(&file, exi_little_endian(file.data + 10, 4)) &&
        (has_runs ? read_runs(&b, file) : read_rows(&b, file)))
        exi_decoded_mend_alpha(decoded);
    else
        exi_decoded_fail(decoded, EXI_ERROR_INPUT, "damaged BMP: the file ends too soon");
}
