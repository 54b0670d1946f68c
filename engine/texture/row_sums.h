/* Running sums along the rows of an image, which give the mean over any triangle of it in as many
 * steps as the triangle has rows. */
#ifndef EXI_ENGINE_TEXTURE_ROW_SUMS_H
#define EXI_ENGINE_TEXTURE_ROW_SUMS_H

#include "engine/texture/texture.h"

typedef struct exi_row_sums {
    uint32_t width, height; /* a large image is halved until it is small */
    float (*before)[4];     /* width + 1 for each row: red, green, blue, and their sum squared */
} exi_row_sums;

typedef struct exi_texture_mean {
    exi_vec3 color;
    float squared; /* the mean square of the channels' sum */
    float pixels;  /* the longer side of the triangle's box */
} exi_texture_mean;

/* Returns false if memory ran out. The caller frees `before`. */
bool exi_row_sums_build(const exi_image *image, exi_row_sums *sums);

/* The corners are before the texture's transform. Pixels count as flat squares. */
exi_texture_mean exi_texture_mean_over(const exi_row_sums *sums, const exi_texture *texture,
                                       const exi_vec2 corners[3]);

#endif
