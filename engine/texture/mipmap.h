/* Reading a texture over an area. */
#ifndef EXI_ENGINE_MIPMAP_H
#define EXI_ENGINE_MIPMAP_H

#include "engine/texture/texture.h"

#include <exitance/render.h>

/* An image at a half, a quarter, ... of its size, down to one pixel. */
typedef struct exi_mipmap {
    exi_image *levels;
    uint32_t count;
} exi_mipmap;

typedef struct exi_filtering {
    exi_texture_filter filter;
    /* For each image of the scene, its mipmap as data and then as colour. One that was not built is
     * empty, and its image is read bilinearly. */
    exi_mipmap (*mipmaps)[2];
} exi_filtering;

/* A `color` is averaged in linear light. Free the mipmap even if this fails. */
bool exi_mipmap_build(const exi_image *image, bool color, exi_mipmap *mipmap);
void exi_mipmap_free(exi_mipmap *mipmap);

/* Adds to `sum` the mean over an ellipse round `uv` whose diameters are `axes`, all before the
 * texture's transform. */
void exi_texture_filtered(const exi_filtering *filtering, const exi_texture *texture,
                          const exi_image *image, exi_vec2 uv, const exi_vec2 axes[2], bool color,
                          float sum[4]);

#endif
