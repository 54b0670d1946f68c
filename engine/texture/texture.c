#include "engine/texture/texture.h"

#include "base/memory.h"

enum {
    BYTE_VALUES = 256
};

float exi_srgb_to_linear(float encoded)
{
    return encoded <= 0.04045f ? encoded / 12.92f : powf((encoded + 0.055f) / 1.055f, 2.4f);
}

float exi_linear_to_srgb(float linear)
{
    return linear <= 0.0031308f ? linear * 12.92f : 1.055f * powf(linear, 1 / 2.4f) - 0.055f;
}

static size_t pixel_bytes(exi_image_format format)
{
    return format == EXI_IMAGE_RGBA8 ? 4 : (format == EXI_IMAGE_RGB32F ? 3 : 4) * sizeof(float);
}

size_t exi_image_bytes(const exi_image *image)
{
    return (size_t)image->width * image->height * pixel_bytes(image->format);
}

bool exi_image_create(exi_image *image, uint32_t width, uint32_t height, exi_image_format format)
{
    *image = (exi_image){.width = width, .height = height, .format = format};
    image->pixels = exi_alloc_zero((size_t)width * height, pixel_bytes(format));
    if (format == EXI_IMAGE_RGBA8)
        image->decode = exi_alloc(BYTE_VALUES, sizeof *image->decode);
    if (!image->pixels || (format == EXI_IMAGE_RGBA8 && !image->decode)) {
        exi_image_free(image);
        return false;
    }
    for (int value = 0; image->decode && value < BYTE_VALUES; value++)
        image->decode[value] = exi_srgb_to_linear((float)value / (BYTE_VALUES - 1));
    return true;
}

void exi_image_free(exi_image *image)
{
    free(image->pixels);
    free(image->decode);
    *image = (exi_image){0};
}

exi_vec3 exi_image_pixel(const exi_image *image, uint32_t x, uint32_t y)
{
    size_t at = (size_t)y * image->width + x;
    if (image->format != EXI_IMAGE_RGBA8)
        return exi_load3((const float *)image->pixels +
                         at * (image->format == EXI_IMAGE_RGB32F ? 3 : 4));
    const uint8_t *bytes = (const uint8_t *)image->pixels + 4 * at;
    return exi_v3(image->decode[bytes[0]], image->decode[bytes[1]], image->decode[bytes[2]]);
}

/* Brings a coordinate into 0..1. What is not a number becomes 0. */
static float wrap_coordinate(float t, exi_wrap wrap)
{
    if (wrap == EXI_WRAP_REPEAT)
        t -= floorf(t);
    else if (wrap == EXI_WRAP_MIRROR)
        t = 1 - fabsf(t - 2 * floorf(t / 2) - 1);
    return exi_clamp(t, 0, 1);
}

/* The two pixels along one axis that a look-up reads, and their weights. */
typedef struct taps {
    uint32_t pixel[2];
    float weight[2];
} taps;

EXI_INLINE taps find_taps(float t, uint32_t size, exi_wrap wrap, bool nearest)
{
    const bool border = wrap == EXI_WRAP_BORDER;
    const float end = (float)size;
    const float at = (border ? exi_clamp(t, -1, 2) : wrap_coordinate(t, wrap)) * end;
    const float first = floorf(nearest ? at : at - 0.5f), second = nearest ? 0 : at - 0.5f - first;
    taps found = {.weight = {1 - second, second}};
    for (int i = 0; i < 2; i++) {
        const float pixel = first + (float)i;
        if (pixel >= 0 && pixel < end)
            found.pixel[i] = (uint32_t)pixel;
        else if (border)
            found.weight[i] = 0;
        else
            found.pixel[i] = (pixel < 0) == (wrap == EXI_WRAP_REPEAT) ? size - 1 : 0;
    }
    return found;
}

exi_vec3 exi_image_bilinear(const exi_image *image, exi_vec2 uv, exi_wrap wrap_u, exi_wrap wrap_v)
{
    const taps x = find_taps(uv.x, image->width, wrap_u, false);
    const taps y = find_taps(uv.y, image->height, wrap_v, false);
    exi_vec3 sum = {0, 0, 0};
    for (int i = 0; i < 4; i++)
        sum = exi_add_scaled(sum, exi_image_pixel(image, x.pixel[i % 2], y.pixel[i / 2]),
                             x.weight[i % 2] * y.weight[i / 2]);
    return sum;
}

EXI_INLINE void add_pixel(const exi_image *image, size_t at, bool color, float weight, float sum[4])
{
    if (image->format == EXI_IMAGE_RGBA8) {
        const uint8_t *bytes = (const uint8_t *)image->pixels + 4 * at;
        for (int c = 0; c < 4; c++)
            sum[c] += weight * (color && c < 3 ? image->decode[bytes[c]] : (float)bytes[c] / 255);
        return;
    }
    const size_t channels = image->format == EXI_IMAGE_RGB32F ? 3 : 4;
    for (size_t c = 0; c < 4; c++)
        sum[c] += weight * (c < channels ? ((const float *)image->pixels)[channels * at + c] : 1);
}

void exi_image_add_pixel(const exi_image *image, uint32_t x, uint32_t y, bool color, float weight,
                         float sum[4])
{
    add_pixel(image, (size_t)y * image->width + x, color, weight, sum);
}

void exi_texture_add(const exi_texture *texture, const exi_image *image, exi_vec2 uv, bool color,
                     float weight, float sum[4])
{
    uv = exi_texture_transform(texture, uv);
    const taps x = find_taps(uv.x, image->width, texture->wrap_u, texture->nearest);
    const taps y = find_taps(uv.y, image->height, texture->wrap_v, texture->nearest);
    for (int i = 0; i < (texture->nearest ? 1 : 4); i++)
        add_pixel(image, (size_t)y.pixel[i / 2] * image->width + x.pixel[i % 2], color,
                  weight * x.weight[i % 2] * y.weight[i / 2], sum);
}
