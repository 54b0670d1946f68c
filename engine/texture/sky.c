#include "engine/texture/sky.h"

#include "base/memory.h"
#include "base/random.h"

#include <float.h>
#include <string.h>

/* The ceiling, over the dome's own mean. */
static const double HEADROOM = 5;

/* The cosine of the angle from straight up to the top of a row. */
static double row_top(const exi_sky *sky, uint32_t row)
{
    return cos(EXI_PI * row / sky->image.height);
}

static double pixel_solid_angle(const exi_sky *sky, uint32_t row)
{
    return 2 * EXI_PI * (row_top(sky, row) - row_top(sky, row + 1)) / sky->image.width;
}

static exi_vec3 under_ceiling(const exi_sky *sky, exi_vec3 radiance)
{
    const float level = exi_sum(radiance);
    return level > sky->ceiling ? exi_scale(radiance, sky->ceiling / level) : radiance;
}

static exi_vec3 dome_mean(const exi_sky *sky)
{
    double sum[3] = {0, 0, 0};
    for (uint32_t y = 0; y < sky->image.height; y++) {
        const double share = pixel_solid_angle(sky, y) / (4 * EXI_PI);
        for (uint32_t x = 0; x < sky->image.width; x++) {
            const exi_vec3 radiance = under_ceiling(sky, exi_image_pixel(&sky->image, x, y));
            for (int c = 0; c < 3; c++)
                sum[c] += share * exi_axis(radiance, c);
        }
    }
    return exi_direction(sum);
}

static void sum_glare(exi_sky *sky)
{
    const uint32_t width = sky->image.width;
    for (uint32_t y = 0; y < sky->image.height; y++) {
        double *before = &sky->columns[(size_t)y * (width + 1)];
        for (uint32_t x = 0; x < width; x++)
            before[x + 1] =
                before[x] + exi_max(exi_sum(exi_image_pixel(&sky->image, x, y)) - sky->ceiling, 0);
        sky->rows[y + 1] = sky->rows[y] + before[width] * pixel_solid_angle(sky, y);
    }
    sky->glare = sky->rows[sky->image.height];
}

exi_sky *exi_sky_create(uint32_t width, uint32_t height, const float *pixels, float turn)
{
    exi_sky *sky = exi_alloc_zero(1, sizeof *sky);
    if (!sky)
        return NULL;
    sky->rows = exi_alloc_zero((size_t)height + 1, sizeof *sky->rows);
    sky->columns = exi_alloc_zero((size_t)height * (width + 1), sizeof *sky->columns);
    if (!sky->rows || !sky->columns ||
        !exi_image_create(&sky->image, width, height, EXI_IMAGE_RGB32F)) {
        exi_sky_free(sky);
        return NULL;
    }
    memcpy(sky->image.pixels, pixels, exi_image_bytes(&sky->image));
    sky->turn = turn / (2 * EXI_PI_F);
    sky->ceiling = INFINITY;
    sky->mean = dome_mean(sky);
    /* A sun inflates the mean, so the ceiling is set again from what is left under it. */
    sky->ceiling = (float)(HEADROOM * exi_sum(sky->mean));
    sky->ceiling = (float)(HEADROOM * exi_sum(dome_mean(sky)));
    sum_glare(sky);
    return sky;
}

void exi_sky_free(exi_sky *sky)
{
    if (!sky)
        return;
    exi_image_free(&sky->image);
    free(sky->rows);
    free(sky->columns);
    free(sky);
}

/* atan2f in turns, in a form that vectorises. */
EXI_INLINE float turns_of(float y, float x)
{
    const float t = exi_min(fabsf(x), fabsf(y)) / exi_max(exi_max(fabsf(x), fabsf(y)), FLT_MIN);
    const float small = t * exi_atan_ratio(t * t) / (2 * EXI_PI_F);
    const float quarter = fabsf(y) > fabsf(x) ? 0.25f - small : small;
    return copysignf(x < 0 ? 0.5f - quarter : quarter, y);
}

EXI_INLINE uint32_t pixel_toward(float width, float height, float turn, float x, float y, float z)
{
    const float u = 0.5f + turns_of(x, -z) + turn, v = 2 * turns_of(sqrtf(x * x + z * z), y);
    return (uint32_t)((int32_t)exi_clamp(v * height, 0, height - 1) * (int32_t)width +
                      (int32_t)exi_clamp((u - floorf(u)) * width, 0, width - 1));
}

EXI_WIDE static void find_pixels(const exi_sky *sky, const float *x, const float *y, const float *z,
                                 int count, uint32_t *pixels)
{
    const float width = (float)sky->image.width, height = (float)sky->image.height,
                turn = sky->turn;
#pragma omp simd
    for (int i = 0; i < count; i++)
        pixels[i] = pixel_toward(width, height, turn, x[i], y[i], z[i]);
}

void exi_sky_find_pixels(const exi_sky *sky, const float *x, const float *y, const float *z,
                         int count, uint32_t *pixels)
{
    find_pixels(sky, x, y, z, count, pixels);
}

exi_vec3 exi_sky_dome_at(const exi_sky *sky, uint32_t pixel)
{
    return under_ceiling(sky, ((const exi_vec3 *)sky->image.pixels)[pixel]);
}

exi_vec3 exi_sky_radiance(const exi_sky *sky, exi_vec3 direction)
{
    const uint32_t pixel = pixel_toward((float)sky->image.width, (float)sky->image.height,
                                        sky->turn, direction.x, direction.y, direction.z);
    return ((const exi_vec3 *)sky->image.pixels)[pixel];
}

exi_vec3 exi_sky_dome(const exi_sky *sky, exi_vec3 direction)
{
    return under_ceiling(sky, exi_sky_radiance(sky, direction));
}

exi_glare_sample exi_sky_sample(const exi_sky *sky, exi_vec2 random)
{
    const uint32_t width = sky->image.width;
    double across = random.x, down = random.y;
    float chance;
    const uint32_t y = exi_pick(sky->rows, 0, sky->image.height, &down, &chance);
    const uint32_t x = exi_pick(&sky->columns[(size_t)y * (width + 1)], 0, width, &across, &chance);
    const double up = row_top(sky, y) + down * (row_top(sky, y + 1) - row_top(sky, y));
    const double out = sqrt(1 - up * up),
                 angle = 2 * EXI_PI * ((x + across) / width - 0.5 - sky->turn);
    const exi_vec3 radiance = exi_image_pixel(&sky->image, x, y);
    const float level = exi_sum(radiance);
    return (exi_glare_sample){
        exi_v3((float)(out * sin(angle)), (float)up, (float)(-out * cos(angle))),
        exi_scale(radiance, level > sky->ceiling ? (float)(sky->glare / level) : 0)};
}
