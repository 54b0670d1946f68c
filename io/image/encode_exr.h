/* EXR through OpenEXR's C core. Files are not compressed: the low bits of 32-bit light are noise,
 * so deflate would take a large part of a bake's time and save little. */
#ifndef EXI_IO_IMAGE_ENCODE_EXR_H
#define EXI_IO_IMAGE_ENCODE_EXR_H

#include "io/image/encode.h"

/* 32-bit RGB. */
bool exi_exr_encode(const exi_image *image, exi_bytes *file);

/* The image x `scale`, in 16 or 32 bits. Halves are clipped to EXI_HALF_MAX, never infinite. */
bool exi_exr_encode_scaled(const exi_image *image, float scale, bool half, exi_bytes *file);

#endif
