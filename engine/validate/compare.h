/* Measuring square RGB32F images against each other. Every figure is a share of the reference. */
#ifndef EXI_ENGINE_VALIDATE_COMPARE_H
#define EXI_ENGINE_VALIDATE_COMPARE_H

#include "engine/texture/texture.h"

/* The relative difference at which the false colours are at their strongest. */
#define EXI_DIFFERENCE_RANGE 0.2f

/* The one further from 0; or NaN if either is, so that it fails a check. */
static inline double exi_worse(double a, double b)
{
    return isnan(b) || fabs(b) > fabs(a) ? b : a;
}

/* image += weight x other */
void exi_compare_add(exi_image *image, const exi_vec3 *other, float weight);

/* Turns two independent estimates into their mean, and half their difference. That is a sample of
 * the mean's own noise. */
void exi_compare_halves(exi_image *first, exi_image *second);

/* The sum of |image - reference| over the channels and over cells of `cell` x `cell` pixels. */
double exi_compare_error(const exi_image *image, const exi_image *reference, uint32_t cell);

/* The error that noise like this sample causes. */
double exi_compare_noise(const exi_image *noise, const exi_image *reference, uint32_t cell);

/* What an error may be above its tolerance, because of such noise. */
double exi_compare_error_allowance(const exi_image *noise, const exi_image *reference,
                                   uint32_t cell);

/* The largest signed difference in any cell, channels added, as a share of that cell's own light.
 * What the noise near the cell could explain is taken off first. */
double exi_compare_worst_region(const exi_image *image, const exi_image *reference,
                                const exi_image *noise, uint32_t cell);

/* The sum of all pixels in one channel. */
double exi_compare_total(const exi_image *image, int channel);

/* The signed difference of the totals, in the channel where it is largest. */
double exi_compare_bias(const exi_image *image, const exi_image *reference);

/* Four standard deviations of a total with such noise, in the channel where that is most. */
double exi_compare_bias_allowance(const exi_image *noise, const exi_image *reference);

/* Makes an RGBA8 image: white where they agree, red where `image` is brighter, blue where it is
 * darker. Each pixel shows the worst channel of the 5 x 5 round it, or the reference's noise would
 * drown the rest. Returns false if memory ran out. */
bool exi_compare_false_color(const exi_image *image, const exi_image *reference,
                             exi_image *picture);

/* The sRGB bytes for a relative difference. */
void exi_false_color(float difference, uint8_t rgba[4]);

#endif
