/* A sky from an equirectangular image, in two parts that add up to it.
 *
 * The dome is the image held under a ceiling; rays that happen to escape find it well enough. The
 * glare is the rest, such as a sun, which has to be sampled like any other small light. Pixels are
 * not filtered, so that the glare's samples follow it exactly. */
#ifndef EXI_ENGINE_SKY_H
#define EXI_ENGINE_SKY_H

#include "engine/texture/texture.h"

typedef struct exi_sky {
    exi_image image;
    float turn;    /* in whole turns about +Y */
    float ceiling; /* on the dome's radiance, channels added */
    exi_vec3 mean;
    double glare; /* its radiance over all directions, channels added; 0 if there is none */
    /* Running sums of the glare: over the rows, and along each row. Each list starts with 0. */
    double *rows, *columns;
} exi_sky;

typedef struct exi_glare_sample {
    exi_vec3 direction;
    exi_vec3 value; /* the glare's radiance over the density of the direction */
} exi_glare_sample;

/* NULL if memory ran out. */
exi_sky *exi_sky_create(uint32_t width, uint32_t height, const float *pixels, float turn);
void exi_sky_free(exi_sky *sky);

/* Radiance from a unit direction: all of it, and the dome's part. */
exi_vec3 exi_sky_radiance(const exi_sky *sky, exi_vec3 direction);
exi_vec3 exi_sky_dome(const exi_sky *sky, exi_vec3 direction);

/* The dome for many directions at once: their pixels, and then the radiance of each that is wanted.
 */
void exi_sky_find_pixels(const exi_sky *sky, const float *x, const float *y, const float *z,
                         int count, uint32_t *pixels);
exi_vec3 exi_sky_dome_at(const exi_sky *sky, uint32_t pixel);

/* Picks a direction in proportion to the glare, of which there must be some. Its density is the
 * glare's radiance there, channels added, over sky->glare. */
exi_glare_sample exi_sky_sample(const exi_sky *sky, exi_vec2 random);

#endif
