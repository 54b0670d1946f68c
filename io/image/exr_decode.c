/* Reading EXR through OpenEXR's C core: the main layer's colour, in scanlines or tiles. */
#include "base/memory.h"
#include "io/image/exr_layer.h"
#include "io/image/exr_setup.h"
#include "io/image/image.h"

#include <stdio.h>
#include <string.h>

enum {
    MOST_CHANNELS = 256
};

/* Deflate packs at most 1032 bytes into one, and lossy DWA some 64 times more. */
static const double MOST_PIXELS_A_BYTE = 1032 * 32;

typedef struct exr_reader {
    exi_span file;
    exi_decoded *decoded;
    exr_context_t exr;
    exr_decode_pipeline_t pipeline;
    bool started;
    exi_exr_layer layer;
    float *planes; /* a chunk, channel after channel */
    size_t room;
} exr_reader;

static int64_t take_bytes(exr_const_context_t exr, void *user, void *to, uint64_t size,
                          uint64_t offset, exr_stream_error_func_ptr_t report)
{
    (void)exr;
    (void)report;
    const exi_span file = ((exr_reader *)user)->file;
    if (offset >= file.size)
        return 0;
    size = size < file.size - offset ? size : file.size - offset;
    memcpy(to, file.data + offset, size);
    return (int64_t)size;
}

static int64_t file_size(exr_const_context_t exr, void *user)
{
    (void)exr;
    return (int64_t)((exr_reader *)user)->file.size;
}

static bool check(exr_reader *in, exr_result_t result)
{
    if (result == EXR_ERR_SUCCESS)
        return true;
    if (result == EXR_ERR_FEATURE_NOT_IMPLEMENTED)
        return exi_decoded_fail(
            in->decoded, EXI_ERROR_UNSUPPORTED,
            "this OpenEXR library lacks the file's compression; save it as ZIP");
    return exi_decoded_fail(in->decoded,
                            result == EXR_ERR_OUT_OF_MEMORY ? EXI_ERROR_MEMORY : EXI_ERROR_INPUT,
                            "damaged EXR: %s", exr_get_default_error_message(result));
}

static bool choose_channels(exr_reader *in)
{
    const exr_attr_chlist_t *list;
    const bool found = exi_exr_choose_layer(in->exr, &in->layer);
    if (!check(in, exr_get_channels(in->exr, in->layer.part, &list)))
        return false;
    if (in->layer.guessed)
        snprintf(in->decoded->cause, sizeof in->decoded->cause,
                 "no layer is plainly the main one, so \"%s\" is taken", in->layer.name);
    bool usable = found && list->num_channels <= MOST_CHANNELS;
    for (int i = 0; i < list->num_channels; i++)
        usable &= list->entries[i].x_sampling == 1 && list->entries[i].y_sampling == 1;
    /* OpenEXR 3.1's core garbles 32-bit channels under B44, which does not pack them anyway. */
    exr_compression_t packing = EXR_COMPRESSION_NONE;
    exr_get_compression(in->exr, in->layer.part, &packing);
    for (int i = 0; i < list->num_channels; i++)
        if (list->entries[i].pixel_type != EXR_PIXEL_HALF &&
            (packing == EXR_COMPRESSION_B44 || packing == EXR_COMPRESSION_B44A))
            return check(in, EXR_ERR_FEATURE_NOT_IMPLEMENTED);
    return usable || exi_decoded_fail(in->decoded, EXI_ERROR_UNSUPPORTED,
                                      "an EXR needs R, G and B or Y at full resolution, among at "
                                      "most %d channels",
                                      MOST_CHANNELS);
}

/* Decodes a chunk whose first pixel is (x, y) of the image. */
static bool read_chunk(exr_reader *in, const exr_chunk_info_t *chunk, size_t x, size_t y)
{
    exr_decode_pipeline_t *pipeline = &in->pipeline;
    const exi_image *image = &in->decoded->image;
    const size_t width = (size_t)chunk->width, height = (size_t)chunk->height;
    const bool packed = chunk->compression != EXR_COMPRESSION_NONE;
    if (width > image->width - x || height > image->height - y ||
        (!packed && chunk->packed_size != chunk->unpacked_size))
        return check(in, EXR_ERR_BAD_CHUNK_LEADER);
    if (!check(in, in->started ? exr_decoding_update(in->exr, in->layer.part, chunk, pipeline)
                               : exr_decoding_initialize(in->exr, in->layer.part, chunk, pipeline)))
        return false;
    in->started = true;
    const size_t area = width * height, count = (size_t)pipeline->channel_count;
    if (!exi_reserve(&in->planes, &in->room, area * count, sizeof *in->planes))
        return check(in, EXR_ERR_OUT_OF_MEMORY);
    for (size_t i = 0; i < count; i++) {
        exr_coding_channel_info_t *channel = &pipeline->channels[i];
        channel->decode_to_ptr = (uint8_t *)(in->planes + i * area);
        channel->user_data_type = EXR_PIXEL_FLOAT;
        channel->user_bytes_per_element = sizeof(float);
        channel->user_pixel_stride = sizeof(float);
        channel->user_line_stride = (int32_t)(width * sizeof(float));
    }
    if (!check(in, exr_decoding_choose_default_routines(in->exr, in->layer.part, pipeline)) ||
        !check(in, exr_decoding_run(in->exr, in->layer.part, pipeline)))
        return false;
    for (size_t row = 0; row < height; row++) {
        float *to = (float *)image->pixels + 3 * ((y + row) * image->width + x);
        for (size_t i = 0; i < 3 * width; i++)
            to[i] = in->planes[(size_t)in->layer.channels[i % 3] * area + row * width + i / 3];
    }
    return true;
}

static void read_pixels(exr_reader *in)
{
    exr_attr_box2i_t window;
    exr_storage_t storage;
    if (!choose_channels(in) || !check(in, exr_get_data_window(in->exr, in->layer.part, &window)) ||
        !check(in, exr_get_storage(in->exr, in->layer.part, &storage)))
        return;
    const bool tiled = storage == EXR_STORAGE_TILED;
    const uint32_t width = (uint32_t)window.max.x - (uint32_t)window.min.x + 1;
    const uint32_t height = (uint32_t)window.max.y - (uint32_t)window.min.y + 1;
    int32_t across = (int32_t)width, down = 0;
    if (!check(in, tiled ? exr_get_tile_sizes(in->exr, in->layer.part, 0, 0, &across, &down)
                         : exr_get_scanlines_per_chunk(in->exr, in->layer.part, &down)) ||
        !check(in, across > 0 && down > 0 ? EXR_ERR_SUCCESS : EXR_ERR_FILE_BAD_HEADER) ||
        !exi_decoded_create_as(in->decoded, EXI_IMAGE_RGB32F, width, height,
                               MOST_PIXELS_A_BYTE * (double)in->file.size))
        return;
    for (int64_t y = 0; y < height; y += down) {
        for (int64_t x = 0; x < width; x += across) {
            exr_chunk_info_t chunk;
            const exr_result_t found =
                tiled ? exr_read_tile_chunk_info(in->exr, in->layer.part, (int)(x / across),
                                                 (int)(y / down), 0, 0, &chunk)
                      : exr_read_scanline_chunk_info(in->exr, in->layer.part, window.min.y + (int)y,
                                                     &chunk);
            if (!check(in, found) || !read_chunk(in, &chunk, (size_t)x, (size_t)y))
                return;
        }
    }
}

void exi_exr_decode(exi_span file, exi_decoded *decoded)
{
    exr_reader in = {.file = file, .decoded = decoded};
    exr_context_initializer_t setup = exi_exr_setup();
    setup.read_fn = take_bytes;
    setup.size_fn = file_size;
    setup.user_data = &in;
    if (check(&in, exr_start_read(&in.exr, "<memory>", &setup)))
        read_pixels(&in);
    if (in.started)
        exr_decoding_destroy(in.exr, &in.pipeline);
    if (in.exr)
        exr_finish(&in.exr);
    free(in.planes);
}
