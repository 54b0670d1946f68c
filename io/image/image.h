/* Image files, to and from memory. Everything here may run on several threads at once. */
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

/* The encoders append to `file`, and return false if memory ran out. */

/* 8-bit sRGB. A float image is divided by `white` and clipped; an RGBA8 one is kept as it is. */
bool exi_png_encode(const exi_image *image, float white, exi_bytes *file);

/* A float image as 32-bit RGB, into an empty `file`. */
bool exi_exr_encode(const exi_image *image, exi_bytes *file);

/* How a float image is fitted into 8 bits. */
typedef struct exi_image_range {
    float peak;     /* the largest value */
    float white;    /* the peak, unless a few pixels far outshine the rest; 1 for a black image */
    double clipped; /* the share of the pixels, black ones apart, with a channel above white */
} exi_image_range;

exi_image_range exi_image_measure(const exi_image *image);

#endif
