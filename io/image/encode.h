/* Image files, made in memory. Each encoder fills an empty `file`, returns false if memory ran out,
 * and may run on several threads at once. */
#ifndef EXI_IO_IMAGE_ENCODE_H
#define EXI_IO_IMAGE_ENCODE_H

#include "engine/texture/texture.h"
#include "io/bytes.h"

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
