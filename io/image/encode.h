/* Image files, made in memory. Each encoder fills an empty `file`, returns false if memory ran out,
 * and may run on several threads at once. */
#ifndef EXI_IO_IMAGE_ENCODE_H
#define EXI_IO_IMAGE_ENCODE_H

#include "engine/texture/texture.h"
#include "io/support/bytes.h"

/* 8-bit sRGB. A float image is divided by `white` and clipped; an RGBA8 one is kept as it is. */
bool exi_png_encode(const exi_image *image, float white, exi_bytes *file);

/* The rest take float images. */

/* 8 bits of data from 0 to 1, with no transfer function. */
bool exi_png_encode_linear(const exi_image *image, exi_bytes *file);

/* RGB x alpha x `white` gives the value back. */
bool exi_png_encode_rgbm(const exi_image *image, float white, exi_bytes *file);

/* 32-bit RGB. */
bool exi_exr_encode(const exi_image *image, exi_bytes *file);

#define EXI_HALF_MAX 65504.0f

/* The image x `scale`, in 16 or 32 bits. Halves are clipped to EXI_HALF_MAX, never infinite. */
bool exi_exr_encode_scaled(const exi_image *image, float scale, bool half, exi_bytes *file);

/* The image x `scale` as Radiance RGBE, which holds nothing below 0. */
bool exi_hdr_encode(const exi_image *image, float scale, exi_bytes *file);

/* How a float image is fitted into 8 bits. */
typedef struct exi_image_range {
    float peak;     /* the largest value */
    float white;    /* the peak, unless a few pixels far outshine the rest; 1 for a black image */
    double clipped; /* the share of the pixels, black ones apart, with a channel above white */
} exi_image_range;

exi_image_range exi_image_measure(const exi_image *image);

/* The same for RGBM, whose multiplier leaves room for a brighter white. */
exi_image_range exi_image_measure_rgbm(const exi_image *image);

/* The largest absolute value in an RGB32F image. */
float exi_image_magnitude(const exi_image *image);

#endif
