/* Image files, from memory. Everything here may run on several threads at once. */
#ifndef EXI_IO_IMAGE_H
#define EXI_IO_IMAGE_H

#include "base/job.h"
#include "engine/texture/texture.h"
#include "io/support/file.h"

/* The media type that the file's first bytes announce: PNG, JPEG, or the WebP, KTX2, AVIF, DDS and
 * Radiance HDR that glTF's extensions allow. NULL for anything else. */
const char *exi_image_media_type(exi_span file);

typedef struct exi_decoded {
    exi_image image; /* empty on failure */
    exi_status status;
    char cause[256]; /* of the failure; after a success, a warning, or "" */
} exi_decoded;

/* Decodes a PNG, JPEG, WebP, BMP or TGA to RGBA8. As glTF asks, gamma and profiles are ignored. */
void exi_image_decode(exi_span file, exi_decoded *decoded);

/* Decodes those, an EXR or a Radiance HDR to linear RGB32F. */
void exi_image_decode_float(exi_span file, exi_decoded *decoded);

/* The same from a file, which is noted in `inputs` unless that is NULL. The caller frees the
 * image, which is empty after a failure. */
exi_status exi_image_read_float(const char *path, exi_inputs *inputs, exi_image *image,
                                exi_error *error);

/* The same, with any warning sent to `job`, whose error it fills. */
exi_status exi_image_read_warning(const char *path, exi_inputs *inputs, exi_job *job,
                                  exi_image *image);

/* For the decoders: checks the size that a header claims against the limit, and against the most
 * pixels that a file of this length can hold, and then makes the image. */
bool exi_decoded_create(exi_decoded *decoded, uint32_t width, uint32_t height, double most_pixels);
bool exi_decoded_create_as(exi_decoded *decoded, exi_image_format format, uint32_t width,
                           uint32_t height, double most_pixels);
/* Returns false. */
EXI_PRINTF(3, 4)
bool exi_decoded_fail(exi_decoded *decoded, exi_status status, const char *format, ...);
/* Makes an image opaque if its alpha is 0 throughout, as writers leave an unused fourth byte. */
void exi_decoded_mend_alpha(exi_decoded *decoded);

/* These two formats have little or no signature, and are decoded only if their header is sound. */
bool exi_bmp_is_likely(exi_span file);
bool exi_tga_is_likely(exi_span file);
void exi_bmp_decode(exi_span file, exi_decoded *decoded);
void exi_tga_decode(exi_span file, exi_decoded *decoded);
void exi_exr_decode(exi_span file, exi_decoded *decoded);
void exi_hdr_decode(exi_span file, exi_decoded *decoded);
void exi_png_decode(exi_span file, exi_decoded *decoded);
void exi_webp_decode(exi_span file, exi_decoded *decoded);
void exi_jpeg_decode(exi_span file, exi_decoded *decoded);

#endif
