#include "io/image/encode_exr.h"

#include "base/memory.h"
#include "io/image/exr_setup.h"

#include <string.h>

/* The table of row offsets is written last, into a gap left for it. */
static int64_t put_bytes(exr_const_context_t exr, void *user, const void *data, uint64_t size,
                         uint64_t offset, exr_stream_error_func_ptr_t report)
{
    (void)exr;
    (void)report;
    exi_bytes *file = user;
    if (offset + size > file->size && !exi_bytes_extend(file, offset + size - file->size))
        return -1;
    memcpy(file->data + offset, data, size);
    return (int64_t)size;
}

static bool write_header(exr_context_t exr, const exi_image *image, bool half)
{
    int part;
    if (exr_add_part(exr, NULL, EXR_STORAGE_SCANLINE, &part) != EXR_ERR_SUCCESS ||
        exr_initialize_required_attr_simple(exr, part, (int32_t)image->width,
                                            (int32_t)image->height,
                                            EXR_COMPRESSION_NONE) != EXR_ERR_SUCCESS)
        return false;
    const char *const channels[] = {"B", "G", "R"};
    for (int c = 0; c < 3; c++)
        if (exr_add_channel(exr, part, channels[c], half ? EXR_PIXEL_HALF : EXR_PIXEL_FLOAT,
                            EXR_PERCEPTUALLY_LOGARITHMIC, 1, 1) != EXR_ERR_SUCCESS)
            return false;
    return exr_write_header(exr) == EXR_ERR_SUCCESS;
}

/* A row holds all of one channel and then the next, in alphabetical order. `halves` is NULL for
 * floats. */
static bool write_rows(exr_context_t exr, const exi_image *image, float scale, float *row,
                       uint16_t *halves)
{
    const size_t width = image->width, channels = image->format == EXI_IMAGE_RGB32F ? 3 : 4;
    const void *data = halves ? (void *)halves : row;
    const size_t size = 3 * width * (halves ? sizeof *halves : sizeof *row);
    const float *pixel = image->pixels;
    for (int y = 0; y < (int)image->height; y++) {
        for (size_t x = 0; x < width; x++, pixel += channels)
            for (size_t c = 0; c < 3; c++)
                row[c * width + x] = pixel[2 - c] * scale;
        for (size_t i = 0; halves && i < 3 * width; i++)
            halves[i] = exi_to_half(row[i]);
        if (exr_write_scanline_chunk(exr, 0, y, data, size) != EXR_ERR_SUCCESS)
            return false;
    }
    return true;
}

bool exi_exr_encode_scaled(const exi_image *image, float scale, bool half, exi_bytes *file)
{
    exr_context_initializer_t setup = exi_exr_setup();
    setup.write_fn = put_bytes;
    setup.user_data = file;
    exr_context_t exr = NULL;
    float *row = exi_alloc(image->width, 3 * sizeof *row);
    uint16_t *halves = exi_alloc(image->width, 3 * sizeof *halves);
    /* Room for the header, and for each row with its offset, number and length. */
    const size_t row_size = 16 + (size_t)image->width * 3 * (half ? sizeof *halves : sizeof *row);
    bool done =
        row && halves &&
        exi_reserve(&file->data, &file->room, 1024 + image->height * row_size, 1) &&
        exr_start_write(&exr, "<memory>", EXR_WRITE_FILE_DIRECTLY, &setup) == EXR_ERR_SUCCESS &&
        write_header(exr, image, half) && write_rows(exr, image, scale, row, half ? halves : NULL);
    if (exr && exr_finish(&exr) != EXR_ERR_SUCCESS)
        done = false;
    free(row);
    free(halves);
    return done;
}

bool exi_exr_encode(const exi_image *image, exi_bytes *file)
{
    return exi_exr_encode_scaled(image, 1, false, file);
}
