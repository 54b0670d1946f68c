/* Image files, made in memory. Each encoder fills an empty `file`, returns false if memory ran out,
 * and may run on several threads at once. */
#ifndef EXI_IO_IMAGE_ENCODE_H
#define EXI_IO_IMAGE_ENCODE_H

#include "engine/texture/texture.h"
#include "io/support/bytes.h"

#include <string.h>

#define EXI_HALF_MAX 65504.0f

/* Rounds to the nearest half, ties to even. It has no branch, so that rows vectorise. */
EXI_INLINE uint16_t exi_to_half(float value)
{
    const float size = exi_min(fabsf(value), EXI_HALF_MAX);
    /* Below 2^-14 halves are steps of 2^-24, as floats are just above 0.5. */
    const float shifted = size + 0.5f;
    uint32_t sign, bits, small;
    memcpy(&sign, &value, sizeof sign);
    memcpy(&bits, &size, sizeof bits);
    memcpy(&small, &shifted, sizeof small);
    const uint32_t rebias = (127 - 15) << 23;
    const uint32_t normal = (bits - rebias + 0xfff + (bits >> 13 & 1)) >> 13;
    return (uint16_t)((sign >> 16 & 0x8000) | (size < 0x1p-14f ? small & 0x7ff : normal));
}

/* How a float image is fitted into 8 bits. */
typedef struct exi_image_range {
    float peak;     /* the largest value */
    float white;    /* the peak, unless a few pixels far outshine the rest; 1 for a black image */
    double clipped; /* the share of the pixels, black ones apart, with a channel above white */
} exi_image_range;

#endif
