#include "io/image/range.h"

#include <string.h>

/* White lies at most HEADROOM times above the level that all but the BRIGHT_SHARE stay under.
 * Evenly lit rooms and sunlit ground peak well inside that, while the hot spot beside a point lamp,
 * which has no bound, costs the rest of the page no more than two stops. */
static const double BRIGHT_SHARE = 0.01;
static const float HEADROOM = 4;

/* With this much, RGBM's multiplier still has four steps for the level that most texels stay under.
 */
static const float RGBM_HEADROOM = 64;

/* Positive floats sort as their bits do; dropping 19 leaves 16 bins to a stop. */
enum {
    BIN_SHIFT = 19,
    BIN_COUNT = 1 << (31 - BIN_SHIFT)
};

static float level_at(const exi_image *image, size_t pixel)
{
    size_t channels = image->format == EXI_IMAGE_RGB32F ? 3 : 4;
    return exi_largest(exi_load3((const float *)image->pixels + channels * pixel));
}

static exi_image_range measure(const exi_image *image, float headroom)
{
    const size_t pixels = (size_t)image->width * image->height;
    uint32_t histogram[BIN_COUNT] = {0}, bits;
    size_t lit = 0;
    exi_image_range range = {.white = 1};
    for (size_t i = 0; i < pixels; i++) {
        float level = level_at(image, i);
        if (!(level > 0 && isfinite(level)))
            continue;
        memcpy(&bits, &level, sizeof bits);
        histogram[bits >> BIN_SHIFT]++;
        range.peak = exi_max(level, range.peak);
        lit++;
    }
    if (lit == 0)
        return range;

    uint32_t bin = BIN_COUNT;
    for (double above = 0; above <= BRIGHT_SHARE * (double)lit;)
        above += histogram[--bin];
    float bright;
    bits = (bin + 1) << BIN_SHIFT;
    memcpy(&bright, &bits, sizeof bright);
    range.white = exi_min(range.peak, headroom * bright);

    size_t clipped = 0;
    for (size_t i = 0; range.white < range.peak && i < pixels; i++)
        clipped += level_at(image, i) > range.white;
    range.clipped = (double)clipped / (double)lit;
    return range;
}

exi_image_range exi_image_measure(const exi_image *image)
{
    return measure(image, HEADROOM);
}

exi_image_range exi_image_measure_rgbm(const exi_image *image)
{
    return measure(image, RGBM_HEADROOM);
}

float exi_image_magnitude(const exi_image *image)
{
    const float *values = image->pixels;
    const size_t count = 3 * (size_t)image->width * image->height;
    float largest = 0;
#pragma omp simd reduction(max : largest)
    for (size_t i = 0; i < count; i++)
        largest = exi_max(fabsf(values[i]), largest);
    return largest;
}

bool exi_half_holds(float peak)
{
    const float dimmest = 0x1p-4f; /* halves lose precision below 2^-14 */
    return peak == 0 || (peak >= dimmest && peak <= EXI_HALF_MAX);
}

/* The mean level of the lit pixels in a square; 0 if there are none. */
static float mean_level(const exi_image *image, size_t left, size_t top, size_t side)
{
    float sum = 0, lit = 0;
    for (size_t y = top; y < top + side && y < image->height; y++)
        for (size_t x = left; x < left + side && x < image->width; x++) {
            const float level =
                exi_sum(((const exi_vec3 *)image->pixels)[y * image->width + x]) / 3;
            sum += level;
            lit += level > 0 ? 1.0f : 0.0f;
        }
    return lit > 0 ? sum / lit : 0;
}

bool exi_image_bands(const exi_image *image, float white)
{
    const float dimmest = white / 36; /* the code 46, where half a step is 2 % */
    const size_t side = 8;            /* a smaller dark spot shows no bands */
    for (size_t top = 0; top < image->height; top += side)
        for (size_t left = 0; left < image->width; left += side) {
            const float level = mean_level(image, left, top, side);
            if (level > 0 && level < dimmest)
                return true;
        }
    return false;
}
