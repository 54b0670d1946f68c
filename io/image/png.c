/* PNG through libpng, which reports a failure by longjmp. The functions that call setjmp own
 * nothing, so the jump loses nothing. */
#include "io/image/image.h"

#include "base/memory.h"

#include <png.h>
#include <stdio.h>
#include <string.h>

/* Deflate packs at most 1032 bytes into one, and a pixel takes at least a bit. */
static const double MOST_PIXELS_A_BYTE = 1032 * 8;

static void on_error(png_structp png, png_const_charp message)
{
    exi_decoded *decoded = png_get_error_ptr(png);
    if (decoded) {
        /* libpng has no codes, but each of its and zlib's words for a failed allocation has this.
         */
        decoded->status = strstr(message, "memory") ? EXI_ERROR_MEMORY : EXI_ERROR_INPUT;
        snprintf(decoded->cause, sizeof decoded->cause, "damaged PNG: %s", message);
    }
    png_longjmp(png, 1);
}

/* libpng warns only about chunks that are ignored here. */
static void on_warning(png_structp png, png_const_charp message)
{
    (void)png;
    (void)message;
}

static void take_bytes(png_structp png, png_bytep to, size_t size)
{
    exi_span *rest = png_get_io_ptr(png);
    if (size > rest->size)
        png_error(png, "the file ends too soon");
    memcpy(to, rest->data, size);
    rest->data += size;
    rest->size -= size;
}

static void read_pixels(png_structp png, png_infop info, size_t file_size, exi_decoded *decoded)
{
    if (setjmp(png_jmpbuf(png)))
        return;
    /* Skips all but the pixels, palette and transparency. Otherwise libpng inflates and keeps up to
     * a thousand text chunks of 8 MB each. glTF has colour profiles and gamma ignored. */
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
    png_read_info(png, info);
    const uint32_t width = png_get_image_width(png, info), height = png_get_image_height(png, info);
    if (!exi_decoded_create(decoded, width, height, MOST_PIXELS_A_BYTE * (double)file_size))
        return;
    png_set_expand(png);
    png_set_scale_16(png);
    png_set_gray_to_rgb(png);
    png_set_add_alpha(png, 0xff, PNG_FILLER_AFTER);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    for (int pass = 0; pass < passes; pass++)
        for (size_t y = 0; y < height; y++)
            png_read_row(png, (uint8_t *)decoded->image.pixels + 4 * y * width, NULL);
}

void exi_png_decode(exi_span file, exi_decoded *decoded)
{
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, decoded, on_error, on_warning);
    png_infop info = png_create_info_struct(png);
    if (info) {
        exi_span rest = file;
        png_set_read_fn(png, &rest, take_bytes);
        read_pixels(png, info, file.size, decoded);
    } else {
        decoded->status = EXI_ERROR_MEMORY;
    }
    png_destroy_read_struct(&png, &info, NULL);
}
