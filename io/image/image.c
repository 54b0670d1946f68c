#include "io/image/image.h"

#include "engine/scene/scene.h"

#include <stdio.h>
#include <string.h>

static const char PNG_SIGNATURE[] = "\x89PNG\r\n\x1a\n", JPEG_SIGNATURE[] = "\xff\xd8\xff";

const char *exi_image_media_type(exi_span file)
{
    if (exi_span_starts(file, PNG_SIGNATURE))
        return "image/png";
    if (exi_span_starts(file, JPEG_SIGNATURE))
        return "image/jpeg";
    if (exi_span_starts(file, "RIFF") && file.size >= 12 && memcmp(file.data + 8, "WEBP", 4) == 0)
        return "image/webp";
    return exi_span_starts(file, "\xabKTX 20\xbb") ? "image/ktx2" : NULL;
}

bool exi_decoded_create(exi_decoded *decoded, uint32_t width, uint32_t height, double most_pixels)
{
    if (width > EXI_MAX_IMAGE_SIDE || height > EXI_MAX_IMAGE_SIDE) {
        decoded->status = EXI_ERROR_LIMIT;
        snprintf(decoded->cause, sizeof decoded->cause, "%u x %u pixels is past the limit of %d",
                 width, height, EXI_MAX_IMAGE_SIDE);
    } else if ((double)width * height > most_pixels) {
        decoded->status = EXI_ERROR_INPUT;
        snprintf(decoded->cause, sizeof decoded->cause, "the file is too short for %u x %u pixels",
                 width, height);
    } else if (!exi_image_create(&decoded->image, width, height, EXI_IMAGE_RGBA8)) {
        decoded->status = EXI_ERROR_MEMORY;
    }
    return decoded->status == EXI_OK;
}

void exi_image_decode(exi_span file, exi_decoded *decoded)
{
    *decoded = (exi_decoded){0};
    if (exi_span_starts(file, PNG_SIGNATURE))
        exi_png_decode(file, decoded);
    else if (exi_span_starts(file, JPEG_SIGNATURE))
        exi_jpeg_decode(file, decoded);
    else
        *decoded = (exi_decoded){.status = EXI_ERROR_UNSUPPORTED, .cause = "not a PNG or a JPEG"};
    if (decoded->status != EXI_OK)
        exi_image_free(&decoded->image);
}
