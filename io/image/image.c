#include "io/image/image.h"

#include "engine/scene/scene.h"

#include <stdio.h>
#include <string.h>

static const char PNG_SIGNATURE[] = "\x89PNG\r\n\x1a\n", JPEG_SIGNATURE[] = "\xff\xd8\xff";

static bool holds_at(exi_span file, size_t offset, const char *text)
{
    return exi_span_take(&file, offset) && exi_span_starts(file, text);
}

static bool is_webp(exi_span file)
{
    return exi_span_starts(file, "RIFF") && holds_at(file, 8, "WEBP");
}

const char *exi_image_media_type(exi_span file)
{
    if (exi_span_starts(file, PNG_SIGNATURE))
        return "image/png";
    if (exi_span_starts(file, JPEG_SIGNATURE))
        return "image/jpeg";
    if (is_webp(file))
        return "image/webp";
    if (holds_at(file, 4, "ftypavi"))
        return "image/avif";
    if (exi_span_starts(file, "#?RADIANCE") || exi_span_starts(file, "#?RGBE"))
        return "image/vnd.radiance";
    if (exi_span_starts(file, "DDS |"))
        return "image/vnd-ms.dds";
    return exi_span_starts(file, "\xabKTX 20\xbb") ? "image/ktx2" : NULL;
}

bool exi_decoded_fail(exi_decoded *decoded, exi_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(decoded->cause, sizeof decoded->cause, format, arguments);
    va_end(arguments);
    decoded->status = status;
    return false;
}

bool exi_decoded_create_as(exi_decoded *decoded, exi_image_format format, uint32_t width,
                           uint32_t height, double most_pixels)
{
    if (width > EXI_MAX_IMAGE_SIDE || height > EXI_MAX_IMAGE_SIDE)
        return exi_decoded_fail(decoded, EXI_ERROR_LIMIT, "%u x %u pixels is past the limit of %d",
                                width, height, EXI_MAX_IMAGE_SIDE);
    if (width == 0 || height == 0)
        return exi_decoded_fail(decoded, EXI_ERROR_INPUT, "the image has no pixels");
    if ((double)width * height > most_pixels)
        return exi_decoded_fail(decoded, EXI_ERROR_INPUT,
                                "the file is too short for %u x %u pixels", width, height);
    return exi_image_create(&decoded->image, width, height, format) ||
           exi_decoded_fail(decoded, EXI_ERROR_MEMORY, "out of memory");
}

bool exi_decoded_create(exi_decoded *decoded, uint32_t width, uint32_t height, double most_pixels)
{
    return exi_decoded_create_as(decoded, EXI_IMAGE_RGBA8, width, height, most_pixels);
}

void exi_decoded_mend_alpha(exi_decoded *decoded)
{
    uint8_t *bytes = decoded->image.pixels;
    const size_t size = exi_image_bytes(&decoded->image);
    for (size_t i = 3; i < size; i += 4)
        if (bytes[i] != 0)
            return;
    for (size_t i = 3; i < size; i += 4)
        bytes[i] = UINT8_MAX;
}

void exi_image_decode(exi_span file, exi_decoded *decoded)
{
    *decoded = (exi_decoded){0};
    if (exi_span_starts(file, PNG_SIGNATURE))
        exi_png_decode(file, decoded);
    else if (exi_span_starts(file, JPEG_SIGNATURE))
        exi_jpeg_decode(file, decoded);
    else if (is_webp(file))
        exi_webp_decode(file, decoded);
    else if (exi_image_media_type(file))
        exi_decoded_fail(decoded, EXI_ERROR_UNSUPPORTED, "%s cannot be decoded",
                         exi_image_media_type(file));
    else if (exi_bmp_is_likely(file))
        exi_bmp_decode(file, decoded);
    else if (exi_tga_is_likely(file))
        exi_tga_decode(file, decoded);
    else
        exi_decoded_fail(decoded, EXI_ERROR_UNSUPPORTED, "not a PNG, JPEG, WebP, TGA or BMP");
    if (decoded->status != EXI_OK)
        exi_image_free(&decoded->image);
}

static void decode_as_linear(exi_span file, exi_decoded *decoded)
{
    exi_image_decode(file, decoded);
    if (decoded->status == EXI_ERROR_UNSUPPORTED)
        exi_decoded_fail(decoded, decoded->status, "not an EXR, HDR, PNG, JPEG, WebP, TGA or BMP");
    if (decoded->status != EXI_OK)
        return;
    exi_image bytes = decoded->image;
    decoded->image = (exi_image){0};
    if (exi_decoded_create_as(decoded, EXI_IMAGE_RGB32F, bytes.width, bytes.height, INFINITY)) {
        exi_vec3 *to = decoded->image.pixels;
        for (uint32_t y = 0; y < bytes.height; y++)
            for (uint32_t x = 0; x < bytes.width; x++)
                *to++ = exi_image_pixel(&bytes, x, y);
    }
    exi_image_free(&bytes);
}

void exi_image_decode_float(exi_span file, exi_decoded *decoded)
{
    *decoded = (exi_decoded){0};
    if (exi_span_starts(file, "v/1\x01"))
        exi_exr_decode(file, decoded);
    else if (exi_span_starts(file, "#?"))
        exi_hdr_decode(file, decoded);
    else
        decode_as_linear(file, decoded);
    if (decoded->status != EXI_OK)
        exi_image_free(&decoded->image);
}

exi_status exi_image_read_warning(const char *path, exi_inputs *inputs, exi_job *job,
                                  exi_image *image)
{
    exi_error *error = job->error;
    *image = (exi_image){0};
    exi_bytes file = {0};
    const exi_status status = exi_file_read(path, inputs, &file, error);
    if (status != EXI_OK)
        return status;
    exi_decoded decoded;
    exi_image_decode_float(exi_bytes_span(&file), &decoded);
    exi_bytes_free(&file);
    *image = decoded.image;
    if (decoded.status == EXI_ERROR_MEMORY)
        return exi_fail_memory(error);
    if (decoded.status == EXI_OK && decoded.cause[0])
        exi_job_warn(job, "%s: %s", path, decoded.cause);
    return decoded.status == EXI_OK
               ? EXI_OK
               : exi_fail_at(error, decoded.status, path, 0, "%s", decoded.cause);
}

exi_status exi_image_read_float(const char *path, exi_inputs *inputs, exi_image *image,
                                exi_error *error)
{
    exi_job job;
    exi_job_init(&job, 1, 0, NULL, error);
    return exi_image_read_warning(path, inputs, &job, image);
}
