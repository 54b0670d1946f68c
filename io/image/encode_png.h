/* PNG through libpng, which reports a failure by longjmp. The function that calls setjmp owns
 * nothing, so the jump loses nothing. */
#ifndef EXI_IO_IMAGE_ENCODE_PNG_H
#define EXI_IO_IMAGE_ENCODE_PNG_H

#include "io/image/encode.h"

/* 8-bit sRGB. A float image is divided by `white` and clipped; an RGBA8 one is kept as it is. */
bool exi_png_encode(const exi_image *image, float white, exi_bytes *file);

/* 8 bits of data from 0 to 1, with no transfer function. */
bool exi_png_encode_linear(const exi_image *image, exi_bytes *file);

/* RGB x alpha x `white` gives the value back. */
bool exi_png_encode_rgbm(const exi_image *image, float white, exi_bytes *file);

#endif
