/* Images, and the filtered look-ups that materials and lightmaps share. */
#ifndef EXI_ENGINE_TEXTURE_H
#define EXI_ENGINE_TEXTURE_H

#include "base/vector.h"

#include <exitance/scene.h>

typedef enum exi_image_format {
    EXI_IMAGE_RGBA8, /* the colour is sRGB */
    EXI_IMAGE_RGB32F,
    EXI_IMAGE_RGBA32F
} exi_image_format;

/* Rows run from the top (v = 0), without padding. */
typedef struct exi_image {
    uint32_t width, height;
    exi_image_format format;
    void *pixels;
    float *decode; /* RGBA8 only: the linear value of each byte */
} exi_image;

/* Allocates a black image. On failure it is left empty, and safe to free. */
bool exi_image_create(exi_image *image, uint32_t width, uint32_t height, exi_image_format format);
void exi_image_free(exi_image *image);
size_t exi_image_bytes(const exi_image *image);

/* The linear colour of one pixel. */
exi_vec3 exi_image_pixel(const exi_image *image, uint32_t x, uint32_t y);

/* Filters as a GPU does, with pixel centres at half steps. */
exi_vec3 exi_image_bilinear(const exi_image *image, exi_vec2 uv, exi_wrap wrap_u, exi_wrap wrap_v);

/* Each adds `weight` times all four channels to `sum`. Only a `color` is decoded from sRGB. The
 * second applies the texture's transform, wrapping and filter. */
void exi_image_add_pixel(const exi_image *image, uint32_t x, uint32_t y, bool color, float weight,
                         float sum[4]);
void exi_texture_add(const exi_texture *texture, const exi_image *image, exi_vec2 uv, bool color,
                     float weight, float sum[4]);

EXI_INLINE exi_vec2 exi_texture_transform(const exi_texture *texture, exi_vec2 uv)
{
    const float *t = texture->transform;
    return (exi_vec2){t[0] * uv.x + t[1] * uv.y + t[2], t[3] * uv.x + t[4] * uv.y + t[5]};
}

/* The sRGB transfer function and its inverse, on 0..1. */
float exi_srgb_to_linear(float encoded);
float exi_linear_to_srgb(float linear);

#endif
