/* Decoding what libpng and libjpeg write, and encoding PNG and EXR. */
#include "io/image/encode.h"
#include "io/image/encode_exr.h"
#include "io/image/encode_png.h"
#include "io/image/image.h"
#include "io/image/range.h"
#include "tests/support/scene_files.h"

#include <stdio.h>
#include <string.h>

#include <jpeglib.h>
#include <openexr.h>
#include <png.h>

enum {
    SIDE = 16
};

static const uint8_t *pixel_at(const exi_decoded *decoded, size_t x, size_t y)
{
    require(decoded->status == EXI_OK);
    return (const uint8_t *)decoded->image.pixels + 4 * (y * decoded->image.width + x);
}

static void put_bytes(png_structp png, png_bytep data, size_t size)
{
    require(exi_bytes_append(png_get_io_ptr(png), data, size));
}

/* Sample c of each pixel is full where x + 2 y + c is a multiple of 3, and otherwise 0. The palette
 * is black and white. */
static exi_bytes make_png(int type, int depth, int interlace)
{
    exi_bytes file = {0};
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_set_write_fn(png, &file, put_bytes, NULL);
    png_set_IHDR(png, info, SIDE, SIDE, depth, type, interlace, 0, 0);
    const bool indexed = type == PNG_COLOR_TYPE_PALETTE;
    if (indexed)
        png_set_PLTE(png, info, (const png_color[]){{0, 0, 0}, {255, 255, 255}}, 2);
    png_write_info(png, info);
    png_set_packing(png);
    const size_t channels = png_get_channels(png, info), size = depth == 16 ? 2 : 1;
    const int full = indexed ? 1 : (1 << depth) - 1;
    uint8_t bytes[SIDE][8 * SIDE], *rows[SIDE];
    for (size_t y = 0; y < SIDE; y++) {
        rows[y] = bytes[y];
        for (size_t i = 0; i < SIDE * channels; i++)
            memset(&bytes[y][i * size], (i / channels + 2 * y + i % channels) % 3 ? 0 : full, size);
    }
    png_write_image(png, rows);
    png_write_end(png, NULL);
    png_destroy_write_struct(&png, &info);
    return file;
}

static void check_png(int type, int depth, int interlace)
{
    exi_bytes file = make_png(type, depth, interlace);
    exi_decoded decoded;
    exi_image_decode(exi_bytes_span(&file), &decoded);
    const bool colored = type == PNG_COLOR_TYPE_RGB || type == PNG_COLOR_TYPE_RGBA;
    for (size_t i = 0; i < (size_t)SIDE * SIDE; i++) {
        const size_t x = i % SIDE, y = i / SIDE;
        const uint8_t *pixel = pixel_at(&decoded, x, y);
        for (size_t c = 0; c < 3; c++)
            assert_int_equal(pixel[c], (x + 2 * y + (colored ? c : 0)) % 3 ? 0 : 255);
        bool clear = type & PNG_COLOR_MASK_ALPHA && (x + 2 * y + (colored ? 3 : 1)) % 3;
        assert_int_equal(pixel[3], clear ? 0 : 255);
    }
    exi_image_free(&decoded.image);
    exi_bytes_free(&file);
}

static void every_kind_of_png_decodes(void **state)
{
    (void)state;
    for (int interlace = 0; interlace < 2; interlace++) {
        for (int depth = 1; depth <= 16; depth *= 2) {
            check_png(PNG_COLOR_TYPE_GRAY, depth, interlace);
            if (depth <= 8)
                check_png(PNG_COLOR_TYPE_PALETTE, depth, interlace);
            if (depth < 8)
                continue;
            check_png(PNG_COLOR_TYPE_GRAY_ALPHA, depth, interlace);
            check_png(PNG_COLOR_TYPE_RGB, depth, interlace);
            check_png(PNG_COLOR_TYPE_RGBA, depth, interlace);
        }
    }
}

/* Black above, and (200, 100, 50, 255) below, cut to the number of components. */
static exi_bytes make_jpeg(J_COLOR_SPACE space, int components, bool progressive)
{
    struct jpeg_compress_struct jpeg;
    struct jpeg_error_mgr handlers;
    jpeg.err = jpeg_std_error(&handlers);
    jpeg_create_compress(&jpeg);
    exi_bytes file = {0};
    unsigned long size = 0;
    jpeg_mem_dest(&jpeg, &file.data, &size);
    jpeg.image_width = SIDE;
    jpeg.image_height = 2 * SIDE;
    jpeg.input_components = components;
    jpeg.in_color_space = space;
    jpeg_set_defaults(&jpeg);
    jpeg_set_quality(&jpeg, 100, TRUE);
    if (progressive)
        jpeg_simple_progression(&jpeg);
    jpeg_start_compress(&jpeg, TRUE);
    for (int y = 0; y < 2 * SIDE; y++) {
        uint8_t bytes[4 * SIDE] = {0}, *row = bytes;
        for (int i = 0; y >= SIDE && i < components * SIDE; i++)
            bytes[i] = (const uint8_t[]){200, 100, 50, 255}[i % components];
        jpeg_write_scanlines(&jpeg, &row, 1);
    }
    jpeg_finish_compress(&jpeg);
    jpeg_destroy_compress(&jpeg);
    file.size = size;
    return file;
}

static void every_kind_of_jpeg_decodes(void **state)
{
    (void)state;
    const J_COLOR_SPACE spaces[] = {JCS_GRAYSCALE, JCS_RGB, JCS_CMYK};
    const int components[] = {1, 3, 4};
    for (int kind = 0; kind < 6; kind++) {
        exi_bytes file = make_jpeg(spaces[kind / 2], components[kind / 2], kind % 2);
        exi_decoded decoded;
        exi_image_decode(exi_bytes_span(&file), &decoded);
        assert_string_equal(decoded.cause, "");
        for (int c = 0; c < 3; c++) {
            assert_near(pixel_at(&decoded, 5, 3)[c], 0, 2);
            assert_near(pixel_at(&decoded, 5, 28)[c], kind < 2 ? 200 : 200 >> c, 2);
        }
        exi_image_free(&decoded.image);
        exi_bytes_free(&file);
    }
}

static void expect(exi_span file, exi_status status, const char *words)
{
    exi_decoded decoded;
    exi_image_decode(file, &decoded);
    assert_holds(decoded.cause, words);
    assert_int_equal(decoded.status, status);
    assert_int_equal(decoded.image.pixels != NULL, status == EXI_OK);
    exi_image_free(&decoded.image);
}

static void endless_jpeg_scans_are_refused(void **state)
{
    (void)state;
    exi_bytes jpeg = make_jpeg(JCS_GRAYSCALE, 1, true), file = {0};
    const size_t end = jpeg.size - 2;
    size_t last_scan = end;
    while (memcmp(jpeg.data + last_scan, "\xff\xda", 2) != 0)
        last_scan--;
    require(exi_bytes_append(&file, jpeg.data, end));
    for (int i = 0; i < 500; i++)
        require(exi_bytes_append(&file, jpeg.data + last_scan, end - last_scan));
    expect(exi_bytes_span(&file), EXI_ERROR_LIMIT, "500 scans");
    exi_bytes_free(&jpeg);
    exi_bytes_free(&file);
}

static void damaged_images_say_why(void **state)
{
    (void)state;
    exi_bytes png = make_png(PNG_COLOR_TYPE_RGB, 8, 0), jpeg = make_jpeg(JCS_RGB, 3, false);
    expect((exi_span){png.data, png.size / 2}, EXI_ERROR_INPUT, "the file ends too soon");
    expect((exi_span){png.data + 1, png.size - 1}, EXI_ERROR_UNSUPPORTED, "not a PNG, JPEG");
    expect((exi_span){jpeg.data, 40}, EXI_ERROR_INPUT, "damaged JPEG");
    expect((exi_span){jpeg.data, jpeg.size - 8}, EXI_OK, "damaged JPEG");

    uint8_t *frame = jpeg.data; /* its marker, length, precision, height and width */
    while (frame[0] != 0xff || frame[1] != 0xc0)
        frame++;
    frame[5] = frame[7] = 0x70;
    expect(exi_bytes_span(&jpeg), EXI_ERROR_INPUT, "too short for 28688 x 28704 pixels");
    frame[5] = 0x90;
    expect(exi_bytes_span(&jpeg), EXI_ERROR_LIMIT, "past the limit of 32768");
    exi_bytes_free(&png);
    exi_bytes_free(&jpeg);
}

/* 100 x 50 pixels whose values all differ, rising to 3. */
static exi_image make_ramp(void)
{
    exi_image image;
    require(exi_image_create(&image, 100, 50, EXI_IMAGE_RGB32F));
    for (int i = 0; i < 15000; i++)
        ((float *)image.pixels)[i] = (float)(i + 1) / 5000;
    return image;
}

static void png_holds_the_nearest_srgb_code(void **state)
{
    (void)state;
    exi_image ramp = make_ramp();
    exi_bytes file = {0};
    require(exi_png_encode(&ramp, 2.5f, &file));
    exi_decoded decoded;
    exi_image_decode(exi_bytes_span(&file), &decoded);
    for (size_t i = 0; i < 15000; i++) {
        float code = 255 * exi_linear_to_srgb(exi_min(((float *)ramp.pixels)[i] / 2.5f, 1));
        const uint8_t *pixel = pixel_at(&decoded, i / 3 % 100, i / 300);
        assert_near(pixel[i % 3], code, 0.53);
    }
    exi_image_free(&decoded.image);
    exi_image_free(&ramp);
    exi_bytes_free(&file);
}

static void exr_reads_back_exactly(void **state)
{
    desk *d = *state;
    exi_image ramp = make_ramp();
    exi_bytes file = {0};
    require(exi_exr_encode(&ramp, &file));
    desk_write(d, "a.exr", file.data, file.size);
    exr_context_t exr;
    const exr_attr_chlist_t *channels;
    require(exr_start_read(&exr, desk_path(d, "a.exr"), NULL) == EXR_ERR_SUCCESS);
    require(exr_get_channels(exr, 0, &channels) == EXR_ERR_SUCCESS);
    for (int y = 0; y < 50; y++) {
        exr_chunk_info_t chunk;
        float row[3][100];
        require(exr_read_scanline_chunk_info(exr, 0, y, &chunk) == EXR_ERR_SUCCESS);
        require(chunk.packed_size == sizeof row);
        require(exr_read_chunk(exr, 0, &chunk, row) == EXR_ERR_SUCCESS);
        for (int i = 0; i < 300; i++) {
            int c = (int)strcspn("RGB", channels->entries[i % 3].name.str);
            assert_near(row[i % 3][i / 3],
                        exi_axis(exi_image_pixel(&ramp, (uint32_t)i / 3, (uint32_t)y), c), 0);
        }
    }
    exr_finish(&exr);
    exi_image_free(&ramp);
    exi_bytes_free(&file);
}

static void only_rare_hot_spots_are_clipped(void **state)
{
    (void)state;
    exi_image image = make_ramp();
    exi_image_range range = exi_image_measure(&image);
    assert_vector(exi_v3(range.peak, range.white, (float)range.clipped), 3, 3, 0);

    float *values = image.pixels;
    for (size_t i = 0; i < 5; i++)
        values[3 * i] = 1e6f;
    range = exi_image_measure(&image);
    assert_in_range(range.white, 3, 13);
    assert_near(range.clipped, 5 / 5000.0, 1e-9);

    for (size_t i = 0; i < 250; i++)
        values[3 * i] = 1e6f;
    assert_near(exi_image_measure(&image).white, 1e6, 0);

    memset(values, 0, exi_image_bytes(&image));
    assert_near(exi_image_measure(&image).white, 1, 0);
    exi_image_free(&image);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_png_decodes),
        cmocka_unit_test(every_kind_of_jpeg_decodes),
        cmocka_unit_test(damaged_images_say_why),
        cmocka_unit_test(endless_jpeg_scans_are_refused),
        cmocka_unit_test(png_holds_the_nearest_srgb_code),
        desk_test(exr_reads_back_exactly),
        cmocka_unit_test(only_rare_hot_spots_are_clipped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
