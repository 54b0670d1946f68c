/* Image files, from memory. Everything here may run on several threads at once. */
#ifndef EXI_IO_IMAGE_H
#define EXI_IO_IMAGE_H

#include "engine/texture/texture.h"
#include "io/bytes.h"

/* The media type that the file's first bytes announce: PNG, JPEG, or the WebP and KTX2 that glTF
 * extensions allow and that are only passed on. NULL for anything else. */
const char *exi_image_media_type(exi_span file);

typedef struct exi_decoded {
    exi_image image; /* RGBA8; empty on failure */
    exi_status status;
    char cause[256]; /* of the failure; after a success, of damage that was passed over, or "" */
} exi_decoded;

/* Decodes a PNG or a JPEG. As glTF asks, gamma and colour profiles are ignored. */
void exi_image_decode(exi_span file, exi_decoded *decoded);

/* For the decoders: checks the size that a header claims against the limit, and against the most
 * pixels that a file of this length can hold, and then makes the image. */
bool exi_decoded_create(exi_decoded *decoded, uint32_t width, uint32_t height, double most_pixels);
void exi_png_decode(exi_span file, exi_decoded *decoded);
void exi_jpeg_decode(exi_span file, exi_decoded *decoded);

#endif
