/* Choosing the level that 8 bits show as white. */
#ifndef EXI_IO_IMAGE_RANGE_H
#define EXI_IO_IMAGE_RANGE_H

#include "io/image/encode.h"

exi_image_range exi_image_measure(const exi_image *image);

/* The same for RGBM, whose multiplier leaves room for a brighter white. */
exi_image_range exi_image_measure_rgbm(const exi_image *image);

/* The largest absolute value in an RGB32F image. */
float exi_image_magnitude(const exi_image *image);

/* Whether half floats hold an image with this peak, down to ten stops below it. */
bool exi_half_holds(float peak);

/* Whether 8-bit sRGB, with this white, is more than 2 % off in some lit part of an RGB32F image. */
bool exi_image_bands(const exi_image *image, float white);

#endif
