/* After Khronos's "KTX File Format Specification", version 2.0. */
#include "io/image/encode_ktx2.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "io/image/astc_encoder.h"
#include "io/image/encode_bc6h.h"

#include <string.h>
#ifdef EXI_HAVE_ZSTD
#include <zstd.h>
#endif

enum {
    BLOCK = 4, /* texels along a side */
    BLOCK_TEXELS = BLOCK * BLOCK,
    BLOCK_BYTES = 16,
    HALF_ONE = 0x3c00
};

static const struct format {
    uint32_t vulkan, type_size;
    uint32_t color_model, side, bytes; /* of a texel or a block */
    bool is_signed;
} FORMATS[] = {[EXI_KTX2_HALF] = {97, 2, 1, 1, 8, true},
               [EXI_KTX2_BC6H] = {143, 1, 133, BLOCK, BLOCK_BYTES, false},
               [EXI_KTX2_ASTC] = {1000066000, 1, 162, BLOCK, BLOCK_BYTES, true}};

typedef struct file_header {
    char magic[12];
    uint32_t format, type_size, width, height, depth, layers, faces, levels, supercompression;
    uint32_t descriptor_at, descriptor_size, keys_at, keys_size;
    uint64_t global_at, global_size;
} file_header;

_Static_assert(sizeof(file_header) == 80, "the header has no padding");

typedef struct level_entry {
    uint64_t at, size, plain_size;
} level_entry;

typedef struct level_coder {
    const exi_ktx2_level *level;
    float scale;
    exi_ktx2_format format;
    exi_astc **astc; /* for each thread, made when it is first needed */
    uint8_t *data;
    size_t across; /* texels or blocks */
} level_coder;

static void to_halves(const level_coder *coder, size_t pixel, uint16_t halves[4])
{
    const float *values = (const float *)coder->level->image.pixels + 3 * pixel;
    for (int c = 0; c < 3; c++)
        halves[c] = exi_to_half(exi_max(coder->scale * values[c], 0));
    halves[3] = HALF_ONE;
}

/* A texel that is not used takes the value of the nearest one that is. */
static void gather_block(const level_coder *coder, size_t left, size_t top, uint16_t *halves)
{
    const exi_image *image = &coder->level->image;
    for (int i = 0; i < BLOCK_TEXELS; i++, halves += 4) {
        size_t source = top * image->width + left;
        int nearest = 2 * BLOCK_TEXELS;
        for (int k = 0; k < BLOCK_TEXELS; k++) {
            const size_t x = left + (size_t)k % BLOCK, y = top + (size_t)k / BLOCK;
            const int distance = abs(k % BLOCK - i % BLOCK) + abs(k / BLOCK - i / BLOCK);
            if (distance < nearest && x < image->width && y < image->height &&
                coder->level->used[y * image->width + x]) {
                nearest = distance;
                source = y * image->width + x;
            }
        }
        to_halves(coder, source, halves);
    }
}

static bool code_row(void *context, exi_range range)
{
    const level_coder *coder = context;
    uint8_t *row = coder->data + range.index * coder->across * FORMATS[coder->format].bytes;
    uint16_t halves[4 * BLOCK_TEXELS];
    for (size_t i = 0; i < coder->across; i++) {
        if (coder->format == EXI_KTX2_HALF) {
            to_halves(coder, range.index * coder->across + i, (uint16_t *)row + 4 * i);
            continue;
        }
        gather_block(coder, BLOCK * i, BLOCK * range.index, halves);
        if (coder->format == EXI_KTX2_BC6H) {
            exi_bc6h_encode_block(halves, row + BLOCK_BYTES * i);
            continue;
        }
#ifdef EXI_HAVE_ASTCENC
        exi_astc **astc = &coder->astc[range.thread];
        *astc = *astc ? *astc : exi_astc_create();
        if (!*astc || !exi_astc_encode(*astc, halves, row + BLOCK_BYTES * i))
            return false;
#endif
    }
    return true;
}

#ifdef EXI_HAVE_ZSTD
static const uint32_t SUPERCOMPRESSION = 2;

static bool append_level(exi_span plain, exi_bytes *file, level_entry *entry)
{
    const int effort = 9; /* more takes far longer, and saves little on noisy bits */
    const size_t room = ZSTD_compressBound(plain.size);
    *entry = (level_entry){.at = file->size, .plain_size = plain.size};
    uint8_t *to = exi_bytes_extend(file, room);
    if (!to)
        return false;
    entry->size = ZSTD_compress(to, room, plain.data, plain.size, effort);
    if (ZSTD_isError(entry->size))
        return false;
    file->size = entry->at + entry->size;
    return true;
}
#else
static const uint32_t SUPERCOMPRESSION = 0;

static bool append_level(exi_span plain, exi_bytes *file, level_entry *entry)
{
    static const uint8_t zeros[BLOCK_BYTES];
    const size_t alignment = plain.size % BLOCK_BYTES ? BLOCK_BYTES / 2 : BLOCK_BYTES;
    const size_t gap = (alignment - file->size % alignment) % alignment;
    *entry = (level_entry){file->size + gap, plain.size, plain.size};
    return exi_bytes_append(file, zeros, gap) && exi_bytes_append(file, plain.data, plain.size);
}
#endif

static exi_status code_level(level_coder *coder, exi_job *job, exi_bytes *file, level_entry *entry)
{
    const struct format *format = &FORMATS[coder->format];
    const size_t down = exi_range_count(coder->level->image.height, format->side);
    coder->across = exi_range_count(coder->level->image.width, format->side);
    coder->data = exi_alloc(coder->across * down, format->bytes);
    if (!coder->data)
        return exi_fail_memory(job->error);
    exi_status status = exi_parallel(job, down, 1, code_row, coder);
    if (status == EXI_OK &&
        !append_level((exi_span){coder->data, coder->across * down * format->bytes}, file, entry))
        status = exi_fail_memory(job->error);
    free(coder->data);
    return status;
}

/* The data format descriptor: linear BT.709 floats, as four channels or as one block. */
static bool append_descriptor(const struct format *format, exi_bytes *file)
{
    const uint32_t version = 2, bt709 = 1, linear = 1, alpha = 15, is_float = 0x80,
                   is_signed = 0x40;
    const uint32_t one = 0x3f800000, minus_one = 0xbf800000;
    const uint32_t samples = format->side == 1 ? 4 : 1, bits = 8 * format->bytes / samples;
    const uint32_t size = 24 + 16 * samples;
    const uint32_t head[] = {4 + size,
                             0,
                             version | size << 16,
                             format->color_model | bt709 << 8 | linear << 16,
                             (format->side - 1) * 0x101,
                             format->bytes,
                             0};
    bool done = exi_bytes_append(file, head, sizeof head);
    for (uint32_t i = 0; done && i < samples; i++) {
        const uint32_t type = (i == 3 ? alpha : i) | is_float | (format->is_signed ? is_signed : 0);
        const uint32_t sample[] = {i * bits | (bits - 1) << 16 | type << 24, 0,
                                   format->is_signed ? minus_one : 0, one};
        done = exi_bytes_append(file, sample, sizeof sample);
    }
    return done;
}

static bool begin_file(const exi_image *image, uint32_t count, const struct format *format,
                       exi_bytes *file)
{
    /* Each pair follows its length, and is padded to four bytes. */
    static const char keys[] = "\x12\0\0\0KTXorientation\0rd\0\0\0\x13\0\0\0KTXwriter\0Exitance\0";
    file_header header = {.format = format->vulkan,
                          .type_size = format->type_size,
                          .width = image->width,
                          .height = image->height,
                          .faces = 1,
                          .levels = count,
                          .supercompression = SUPERCOMPRESSION,
                          .descriptor_at = (uint32_t)(sizeof header + count * sizeof(level_entry)),
                          .keys_size = sizeof keys};
    memcpy(header.magic, "\xabKTX 20\xbb\r\n\x1a\n", sizeof header.magic);
    if (!exi_bytes_extend(file, header.descriptor_at) || !append_descriptor(format, file))
        return false;
    header.keys_at = (uint32_t)file->size;
    header.descriptor_size = header.keys_at - header.descriptor_at;
    memcpy(file->data, &header, sizeof header);
    return exi_bytes_append(file, keys, sizeof keys);
}

exi_status exi_ktx2_encode(const exi_ktx2_level *levels, uint32_t count, float scale,
                           exi_ktx2_format format, exi_job *job, exi_bytes *file)
{
    level_coder coder = {
        .scale = scale, .format = format, .astc = exi_alloc_zero(job->threads, sizeof(exi_astc *))};
    exi_status status = coder.astc && begin_file(&levels->image, count, &FORMATS[format], file)
                            ? EXI_OK
                            : exi_fail_memory(job->error);
    /* The smallest level comes first, and each has four times the work of the one before. */
    const double from = job->span_from, span = job->span_to - from;
    for (uint32_t i = count; status == EXI_OK && i-- > 0;) {
        const double done = ldexp(span, -2 * (int)i);
        exi_job_span(job, from + done / 4, from + done);
        level_entry entry = {0};
        coder.level = &levels[i];
        status = code_level(&coder, job, file, &entry);
        memcpy(file->data + sizeof(file_header) + i * sizeof entry, &entry, sizeof entry);
    }
#ifdef EXI_HAVE_ASTCENC
    for (uint32_t i = 0; coder.astc && i < job->threads; i++)
        exi_astc_free(coder.astc[i]);
#endif
    free(coder.astc);
    return status;
}
