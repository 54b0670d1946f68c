/* Trilinear filtering (Williams, "Pyramidal Parametrics", 1983), and anisotropic filtering as a row
 * of trilinear probes along the longer axis (McCormack et al., "Feline", 1999). */
#include "engine/texture/mipmap.h"

#include "base/memory.h"

static const float MOST_PROBES = 16;

/* The share of small pixel `to` that large pixel `from` makes up, along one axis. An odd size
 * splits a pixel between two. */
static float overlap(uint32_t from, uint32_t to, double ratio)
{
    return (float)(fmax(fmin(from + 1.0, (to + 1) * ratio) - fmax(from, to * ratio), 0) / ratio);
}

static void store(exi_image *image, size_t at, bool color, const float value[4])
{
    for (size_t c = 0; c < 4; c++) {
        if (image->format != EXI_IMAGE_RGBA8) {
            ((float *)image->pixels)[4 * at + c] = value[c];
            continue;
        }
        const float encoded = color && c < 3 ? exi_linear_to_srgb(value[c]) : value[c];
        ((uint8_t *)image->pixels)[4 * at + c] = (uint8_t)(255 * exi_min(encoded, 1) + 0.5f);
    }
}

static bool halve(const exi_image *large, bool color, exi_image *small)
{
    if (!exi_image_create(small, large->width > 1 ? large->width / 2 : 1,
                          large->height > 1 ? large->height / 2 : 1,
                          large->format == EXI_IMAGE_RGBA8 ? EXI_IMAGE_RGBA8 : EXI_IMAGE_RGBA32F))
        return false;
    const double across = (double)large->width / small->width;
    const double down = (double)large->height / small->height;
    const bool even = across == 2 && down == 2;
    const uint32_t span = even ? 2 : 3;
    for (uint32_t y = 0; y < small->height; y++)
        for (uint32_t x = 0; x < small->width; x++) {
            float sum[4] = {0};
            for (uint32_t v = 2 * y; v < 2 * y + span && v < large->height; v++)
                for (uint32_t u = 2 * x; u < 2 * x + span && u < large->width; u++)
                    exi_image_add_pixel(large, u, v, color,
                                        even ? 0.25f : overlap(u, x, across) * overlap(v, y, down),
                                        sum);
            store(small, (size_t)y * small->width + x, color, sum);
        }
    return true;
}

bool exi_mipmap_build(const exi_image *image, bool color, exi_mipmap *mipmap)
{
    uint32_t count = 0;
    while ((image->width | image->height) >> (count + 1))
        count++;
    *mipmap = (exi_mipmap){.levels = exi_alloc_zero(count, sizeof *mipmap->levels)};
    if (!mipmap->levels)
        return false;
    for (; mipmap->count < count; image = &mipmap->levels[mipmap->count++])
        if (!halve(image, color, &mipmap->levels[mipmap->count]))
            return false;
    return true;
}

void exi_mipmap_free(exi_mipmap *mipmap)
{
    for (uint32_t i = 0; i < mipmap->count; i++)
        exi_image_free(&mipmap->levels[i]);
    free(mipmap->levels);
    *mipmap = (exi_mipmap){0};
}

static float length_in_pixels(const exi_texture *texture, const exi_image *image, exi_vec2 step)
{
    const float *t = texture->transform;
    const float x = (t[0] * step.x + t[1] * step.y) * (float)image->width;
    const float y = (t[3] * step.x + t[4] * step.y) * (float)image->height;
    return sqrtf(x * x + y * y);
}

void exi_texture_filtered(const exi_filtering *filtering, const exi_texture *texture,
                          const exi_image *image, exi_vec2 uv, const exi_vec2 axes[2], bool color,
                          float sum[4])
{
    if (filtering->filter < EXI_FILTER_TRILINEAR) {
        exi_texture plain = *texture;
        plain.nearest |= filtering->filter == EXI_FILTER_NEAREST;
        exi_texture_add(&plain, image, uv, color, 1, sum);
        return;
    }
    const float first = length_in_pixels(texture, image, axes[0]);
    const float second = length_in_pixels(texture, image, axes[1]);
    const exi_vec2 major = axes[second > first];
    const float longer = exi_max(first, second), shorter = exi_max(exi_min(first, second), 1);
    const float probes = filtering->filter == EXI_FILTER_ANISOTROPIC
                             ? exi_clamp(floorf(longer / shorter + 0.5f), 1, MOST_PROBES)
                             : 1;
    const exi_mipmap *mipmap = &filtering->mipmaps[texture->image][color];
    const float level = exi_min(log2f(exi_max(longer / probes, 1)), (float)mipmap->count);
    const uint32_t fine = (uint32_t)level;
    const float blend = level - (float)fine;
    for (int i = 0; i < (int)probes; i++) {
        const float along = ((float)i + 0.5f) / probes - 0.5f;
        const exi_vec2 at = {uv.x + along * major.x, uv.y + along * major.y};
        exi_texture_add(texture, fine ? &mipmap->levels[fine - 1] : image, at, color,
                        (1 - blend) / probes, sum);
        if (blend > 0)
            exi_texture_add(texture, &mipmap->levels[fine], at, color, blend / probes, sum);
    }
}
