/* Image files, made in memory. Each encoder fills an empty `file`, returns false if memory ran out,
 * and may run on several threads at once. */
#ifndef EXI_IO_IMAGE_ENCODE_H
#define EXI_IO_IMAGE_ENCODE_H

#include "engine/texture/texture.h"
#include "io/support/bytes.h"

/* The rest take float images. */

#define EXI_HALF_MAX 65504.0f

/* How a float image is fitted into 8 bits. */
typedef struct exi_image_range {
    float peak;     /* the largest value */
    float white;    /* the peak, unless a few pixels far outshine the rest; 1 for a black image */
    double clipped; /* the share of the pixels, black ones apart, with a channel above white */
} exi_image_range;

#endif
