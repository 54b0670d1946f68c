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

/* Brings a pixel number from -1..size into the image. */
static uint32_t wrap_pixel(float at, uint32_t size, exi_wrap wrap)
{
    if (at < 0)
        return wrap == EXI_WRAP_REPEAT ? size - 1 : 0;
    if (at >= (float)size)
        return wrap == EXI_WRAP_REPEAT ? 0 : size - 1;
    return (uint32_t)at;
}

exi_vec3 exi_image_bilinear(const exi_image *image, exi_vec2 uv, exi_wrap wrap_u, exi_wrap wrap_v)
{
    float x = wrap_coordinate(uv.x, wrap_u) * (float)image->width - 0.5f, left = floorf(x);
    float y = wrap_coordinate(uv.y, wrap_v) * (float)image->height - 0.5f, top = floorf(y);
    uint32_t x0 = wrap_pixel(left, image->width, wrap_u);
    uint32_t x1 = wrap_pixel(left + 1, image->width, wrap_u);
    uint32_t y0 = wrap_pixel(top, image->height, wrap_v);
    uint32_t y1 = wrap_pixel(top + 1, image->height, wrap_v);
    return exi_lerp(
        exi_lerp(exi_image_pixel(image, x0, y0), exi_image_pixel(image, x1, y0), x - left),
        exi_lerp(exi_image_pixel(image, x0, y1), exi_image_pixel(image, x1, y1), x - left),
        y - top);
}

static uint32_t nearest_pixel(float t, uint32_t size, exi_wrap wrap)
{
    return wrap_pixel(wrap_coordinate(t, wrap) * (float)size, size, EXI_WRAP_CLAMP);
}

exi_vec3 exi_texture_color(const exi_texture *texture, const exi_image *image, exi_vec2 uv)
{
    const float *t = texture->transform;
    uv = (exi_vec2){t[0] * uv.x + t[1] * uv.y + t[2], t[3] * uv.x + t[4] * uv.y + t[5]};
    if (!texture->nearest)
        return exi_image_bilinear(image, uv, texture->wrap_u, texture->wrap_v);
    return exi_image_pixel(image, nearest_pixel(uv.x, image->width, texture->wrap_u),
                           nearest_pixel(uv.y, image->height, texture->wrap_v));
}

void exi_texture_data(const exi_texture *texture, const exi_image *image, exi_vec2 uv,
                      float data[4])
{
    const float *t = texture->transform;
    uv = (exi_vec2){t[0] * uv.x + t[1] * uv.y + t[2], t[3] * uv.x + t[4] * uv.y + t[5]};
    const size_t at = (size_t)nearest_pixel(uv.y, image->height, texture->wrap_v) * image->width +
                      nearest_pixel(uv.x, image->width, texture->wrap_u);
    for (size_t c = 0; c < 4; c++)
        data[c] = image->format == EXI_IMAGE_RGBA8
                      ? (float)((const uint8_t *)image->pixels)[4 * at + c] / 255
                      : ((const float *)image->pixels)[4 * at + c];
}
