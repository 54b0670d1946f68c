#include "engine/validate/compare.h"

/* A pixel's difference is relative to its value plus this share of the image's mean, or the deepest
 * shadows would show nothing but noise. */
static const double DARK_SHARE = 0.05;

/* False colours average this many pixels to each side. */
static const uint32_t REACH = 2;

static size_t pixel_count(const exi_image *image)
{
    return (size_t)image->width * image->height;
}

void exi_compare_add(exi_image *image, const exi_vec3 *other, float weight)
{
    exi_vec3 *pixels = image->pixels;
    for (size_t i = 0; i < pixel_count(image); i++)
        pixels[i] = exi_add_scaled(pixels[i], other[i], weight);
}

void exi_compare_halves(exi_image *first, exi_image *second)
{
    exi_vec3 *a = first->pixels, *b = second->pixels;
    for (size_t i = 0; i < pixel_count(first); i++) {
        b[i] = exi_scale(exi_sub(a[i], b[i]), 0.5f);
        a[i] = exi_sub(a[i], b[i]);
    }
}

static double cell_sum(const exi_image *image, uint32_t left, uint32_t top, uint32_t cell,
                       int channel)
{
    double sum = 0;
    for (uint32_t y = top; y < top + cell && y < image->height; y++)
        for (uint32_t x = left; x < left + cell && x < image->width; x++)
            sum += exi_axis(exi_image_pixel(image, x, y), channel);
    return sum;
}

/* The sum of |image - weight x reference|, as a share of the reference. */
static double distance(const exi_image *image, const exi_image *reference, double weight,
                       uint32_t cell)
{
    double apart = 0, whole = 0;
    for (uint32_t y = 0; y < image->height; y += cell)
        for (uint32_t x = 0; x < image->width; x += cell)
            for (int c = 0; c < 3; c++) {
                const double expected = cell_sum(reference, x, y, cell, c);
                apart += fabs(cell_sum(image, x, y, cell, c) - weight * expected);
                whole += fabs(expected);
            }
    return apart / whole;
}

double exi_compare_error(const exi_image *image, const exi_image *reference, uint32_t cell)
{
    return distance(image, reference, 1, cell);
}

double exi_compare_noise(const exi_image *noise, const exi_image *reference, uint32_t cell)
{
    return distance(noise, reference, 0, cell);
}

/* Noise adds at most its own error. That is estimated from n cells, to about 1 / sqrt(n) of itself,
 * or twice that where a few cells hold most of the noise. Four such deviations are added. */
double exi_compare_error_allowance(const exi_image *noise, const exi_image *reference,
                                   uint32_t cell)
{
    const double root_of_cells = (double)noise->width / cell;
    return exi_compare_noise(noise, reference, cell) * (1 + 4 * 2 / root_of_cells);
}

static double cell_level(const exi_image *image, uint32_t left, uint32_t top, uint32_t cell)
{
    return cell_sum(image, left, top, cell, 0) + cell_sum(image, left, top, cell, 1) +
           cell_sum(image, left, top, cell, 2);
}

/* A cell's own few pixels may all have been lucky, so those round it count too. */
static double cell_deviation(const exi_image *noise, uint32_t left, uint32_t top, uint32_t cell)
{
    double own = 0, around = 0, count = 0;
    for (uint32_t y = top > cell ? top - cell : 0; y < top + 2 * cell && y < noise->height; y++) {
        for (uint32_t x = left > cell ? left - cell : 0; x < left + 2 * cell && x < noise->width;
             x++) {
            const double squared = pow(exi_sum(exi_image_pixel(noise, x, y)), 2);
            own += x - left < cell && y - top < cell ? squared : 0;
            around += squared;
            count++;
        }
    }
    return sqrt(fmax(own, around / count * cell * cell));
}

double exi_compare_worst_region(const exi_image *image, const exi_image *reference,
                                const exi_image *noise, uint32_t cell)
{
    const double dark = DARK_SHARE * cell_level(reference, 0, 0, reference->width) * cell * cell /
                        (double)pixel_count(reference);
    double worst = 0;
    for (uint32_t y = 0; y < image->height; y += cell) {
        for (uint32_t x = 0; x < image->width; x += cell) {
            const double truth = cell_level(reference, x, y, cell),
                         apart = cell_level(image, x, y, cell) - truth;
            const double by_chance = 4 * cell_deviation(noise, x, y, cell);
            worst =
                exi_worse(worst, fabs(apart) <= by_chance
                                     ? 0
                                     : (apart - copysign(by_chance, apart)) / (fabs(truth) + dark));
        }
    }
    return worst;
}

double exi_compare_total(const exi_image *image, int channel)
{
    return cell_sum(image, 0, 0, image->width, channel);
}

double exi_compare_bias(const exi_image *image, const exi_image *reference)
{
    double worst = 0;
    for (int c = 0; c < 3; c++)
        worst = exi_worse(worst, exi_compare_total(image, c) / exi_compare_total(reference, c) - 1);
    return worst;
}

/* Pixels are sampled independently, so their variances add. */
double exi_compare_bias_allowance(const exi_image *noise, const exi_image *reference)
{
    const exi_vec3 *pixels = noise->pixels;
    double worst = 0;
    for (int c = 0; c < 3; c++) {
        double variance = 0;
        for (size_t i = 0; i < pixel_count(noise); i++)
            variance += (double)exi_axis(pixels[i], c) * exi_axis(pixels[i], c);
        worst = fmax(worst, 4 * sqrt(variance) / exi_compare_total(reference, c));
    }
    return worst;
}

void exi_false_color(float difference, uint8_t rgba[4])
{
    const exi_vec3 same = {250, 250, 250}, brighter = {190, 25, 35}, darker = {25, 85, 175};
    const float strength = fminf(fabsf(difference) / EXI_DIFFERENCE_RANGE, 1);
    const exi_vec3 color = exi_lerp(same, difference < 0 ? darker : brighter, strength);
    for (int c = 0; c < 3; c++)
        rgba[c] = (uint8_t)lrintf(exi_axis(color, c));
    rgba[3] = UINT8_MAX;
}

bool exi_compare_false_color(const exi_image *image, const exi_image *reference, exi_image *picture)
{
    if (!exi_image_create(picture, image->width, image->height, EXI_IMAGE_RGBA8))
        return false;
    const size_t count = pixel_count(image);
    const uint32_t window = 2 * REACH + 1;
    double dark = 0;
    for (int c = 0; c < 3; c++)
        dark += DARK_SHARE * exi_compare_total(reference, c) / (3 * (double)count);
    for (size_t i = 0; i < count; i++) {
        const uint32_t x = (uint32_t)(i % image->width), y = (uint32_t)(i / image->width);
        const uint32_t left = x > REACH ? x - REACH : 0, top = y > REACH ? y - REACH : 0;
        double worst = 0;
        for (int c = 0; c < 3; c++) {
            const double found = cell_sum(image, left, top, window, c);
            const double truth = cell_sum(reference, left, top, window, c);
            worst = exi_worse(worst, (found - truth) / (fabs(truth) + dark * window * window));
        }
        exi_false_color((float)worst, (uint8_t *)picture->pixels + 4 * i);
    }
    return true;
}
