/* Random and low-discrepancy numbers, keyed on (seed, item, sample) so that no result depends on
 * the order of work. Fractions are kept as 32-bit fixed point, where overflow is the wrap at 1. */
#ifndef EXI_BASE_RANDOM_H
#define EXI_BASE_RANDOM_H

#include "base/vector.h"

#include <stdint.h>

/* Derives a new seed from a seed and a number, with the SplitMix64 finaliser. */
EXI_INLINE uint64_t exi_subseed(uint64_t seed, uint64_t item)
{
    uint64_t z = seed * 0xd1342543de82ef95u + (item + 1) * 0x9e3779b97f4a7c15u;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9u;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebu;
    return z ^ (z >> 31);
}

/* A fixed-point fraction as a float in [0, 1). */
EXI_INLINE float exi_fraction(uint32_t bits)
{
    return (float)(int32_t)(bits >> 8) * 0x1p-24f;
}

/* Point `index` of the R2 sequence, shifted round the unit square by `seed`. Any run of
 * consecutive points is evenly spread, and each point alone is uniformly random. */
EXI_INLINE exi_vec2 exi_sample_2d(uint64_t seed, uint32_t index)
{
    return (exi_vec2){exi_fraction((uint32_t)seed + index * 0xc13fa9a9u),
                      exi_fraction((uint32_t)(seed >> 32) + index * 0x91e10da5u)};
}

/* Maps the unit square evenly onto barycentric coordinates (Heitz, "A Low-Distortion Map Between
 * Triangle and Square", 2019). */
EXI_INLINE exi_vec2 exi_sample_triangle(exi_vec2 square)
{
    float half = 0.5f * exi_min(square.x, square.y);
    return (exi_vec2){square.x - half, square.y - half};
}

/* The unit vector at a given cosine from a unit axis, and `turn` (0..1) of the way round it. */
EXI_INLINE exi_vec3 exi_around(exi_vec3 axis, float cosine, float turn)
{
    exi_vec3 tangent, bitangent;
    exi_frame(axis, &tangent, &bitangent);
    float sine = sqrtf(exi_max((1 - cosine) * (1 + cosine), 0)), angle = 2 * EXI_PI_F * turn;
    return exi_add_scaled(exi_add_scaled(exi_scale(axis, cosine), tangent, sine * cosf(angle)),
                          bitangent, sine * sinf(angle));
}

/* Picks one of `count` items from `first`, in proportion to the steps of the running sums `before`.
 * `u` is in [0, 1), and comes back stretched to that range again. */
EXI_INLINE uint32_t exi_pick(const double *before, uint32_t first, uint32_t count, double *u,
                             float *probability)
{
    double total = before[first + count] - before[first], target = before[first] + *u * total;
    uint32_t pick = first;
    for (uint32_t left = count; left > 1; left -= left / 2)
        pick += before[pick + left / 2] <= target ? left / 2 : 0;
    double step = before[pick + 1] - before[pick];
    /* An item can be too small beside those before it to show in the sums. */
    *probability = step > 0 ? (float)(step / total) : 1;
    *u = step > 0 ? (target - before[pick]) / step : *u;
    *u = *u < 1 ? *u : 0;
    return pick;
}

#endif
