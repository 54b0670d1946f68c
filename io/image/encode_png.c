#include "io/image/encode_png.h"

#include "base/memory.h"

#include <png.h>
#include <zlib.h>

static void on_error(png_structp png, png_const_charp message)
{
    (void)message;
    png_longjmp(png, 1);
}

static void stay_silent(png_structp png, png_const_charp message)
{
    (void)png;
    (void)message;
}

/* Twenty entries of the table fall within the finest step of 8-bit sRGB. */
enum {
    TABLE_SIZE = 1 << 16
};

typedef enum png_coding {
    CODING_SRGB,
    CODING_LINEAR,
    CODING_RGBM
} png_coding;

typedef struct png_source {
    const exi_image *image;
    png_coding coding;
    float white;
    uint8_t srgb[TABLE_SIZE]; /* the code nearest to each linear value */
    uint8_t row[];
} png_source;

static void fill_table(uint8_t srgb[TABLE_SIZE])
{
    size_t at = 0;
    for (int code = 0; code <= UINT8_MAX; code++) {
        float end = exi_srgb_to_linear(((float)code + 0.5f) / UINT8_MAX) * (TABLE_SIZE - 1);
        while (at < TABLE_SIZE && (float)at < end)
            srgb[at++] = (uint8_t)code;
    }
}

static uint8_t to_byte(float share)
{
    return (uint8_t)lrintf(exi_clamp(share, 0, 1) * UINT8_MAX);
}

/* The multiplier is rounded up, so that no channel needs more than 1. */
static void pack_rgbm(exi_vec3 color, uint8_t rgbm[4])
{
    const float multiplier = exi_clamp(ceilf(exi_largest(color) * UINT8_MAX), 1, UINT8_MAX);
    for (int c = 0; c < 3; c++)
        rgbm[c] = to_byte(exi_axis(color, c) * UINT8_MAX / multiplier);
    rgbm[3] = (uint8_t)multiplier;
}

static const uint8_t *make_row(png_source *source, size_t y)
{
    const exi_image *image = source->image;
    if (image->format == EXI_IMAGE_RGBA8)
        return (const uint8_t *)image->pixels + 4 * y * image->width;
    const size_t channels = image->format == EXI_IMAGE_RGB32F ? 3 : 4;
    const float *values = (const float *)image->pixels + channels * y * image->width;
    const float white = source->white;
    if (source->coding == CODING_RGBM) {
        for (size_t x = 0; x < image->width; x++)
            pack_rgbm(exi_scale(exi_load3(values + channels * x), 1 / white), source->row + 4 * x);
        return source->row;
    }
    if (source->coding == CODING_LINEAR) {
        for (size_t i = 0; i < channels * image->width; i++)
            source->row[i] = to_byte(values[i]);
        return source->row;
    }
    for (size_t i = 0; i < channels * image->width; i++)
        source->row[i] =
            source->srgb[(int)(exi_clamp(values[i] / white, 0, 1) * (TABLE_SIZE - 1) + 0.5f)];
    for (size_t i = 3; channels == 4 && i < channels * image->width; i += 4)
        source->row[i] = to_byte(values[i]);
    return source->row;
}

static void put_bytes(png_structp png, png_bytep data, size_t size)
{
    if (!exi_bytes_append(png_get_io_ptr(png), data, size))
        png_error(png, "out of memory");
}

static void flush_nothing(png_structp png)
{
    (void)png;
}

static bool write_pixels(png_structp png, png_infop info, png_source *source)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    const exi_image *image = source->image;
    const bool alpha = image->format != EXI_IMAGE_RGB32F || source->coding == CODING_RGBM;
    png_set_IHDR(png, info, image->width, image->height, 8,
                 alpha ? PNG_COLOR_TYPE_RGBA : PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    /* Light is smooth, so one filter and run lengths do nearly as well as a search, far sooner. */
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_UP);
    png_set_compression_strategy(png, Z_RLE);
    png_write_info(png, info);
    for (size_t y = 0; y < image->height; y++)
        png_write_row(png, make_row(source, y));
    png_write_end(png, NULL);
    return true;
}

static bool encode(const exi_image *image, png_coding coding, float white, exi_bytes *file)
{
    png_source *source = exi_alloc(1, sizeof *source + 4 * (size_t)image->width);
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, on_error, stay_silent);
    png_infop info = png_create_info_struct(png);
    bool done = false;
    if (source && info) {
        source->image = image;
        source->coding = coding;
        source->white = white;
        fill_table(source->srgb);
        png_set_write_fn(png, file, put_bytes, flush_nothing);
        done = write_pixels(png, info, source);
    }
    png_destroy_write_struct(&png, &info);
    free(source);
    return done;
}

bool exi_png_encode(const exi_image *image, float white, exi_bytes *file)
{
    return encode(image, CODING_SRGB, white, file);
}

bool exi_png_encode_linear(const exi_image *image, exi_bytes *file)
{
    return encode(image, CODING_LINEAR, 1, file);
}

bool exi_png_encode_rgbm(const exi_image *image, float white, exi_bytes *file)
{
    return encode(image, CODING_RGBM, white, file);
}
