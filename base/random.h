/* Random and low-discrepancy numbers, keyed on (seed, item, sample) so that no result depends on
 * the order of work. Fractions are kept as 32-bit fixed point, where overflow is the wrap at 1. */
#ifndef EXI_BASE_RANDOM_H
#define EXI_BASE_RANDOM_H

#include "base/vector.h"

#include <stdint.h>

/* Derives a new key from a key and a number, with the SplitMix64 finaliser. */
EXI_INLINE uint64_t exi_key(uint64_t key, uint64_t item)
{
    uint64_t z = key * 0xd1342543de82ef95u + (item + 1) * 0x9e3779b97f4a7c15u;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9u;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebu;
    return z ^ (z >> 31);
}

/* A fixed-point fraction as a float in [0, 1). */
EXI_INLINE float exi_fraction(uint32_t bits)
{
    return (float)(int32_t)(bits >> 8) * 0x1p-24f;
}

/* Point `index` of the R2 sequence, shifted round the unit square by `key`. Any run of
 * consecutive points is evenly spread, and each point alone is uniformly random. */
EXI_INLINE exi_vec2 exi_sample_2d(uint64_t key, uint32_t index)
{
    return (exi_vec2){exi_fraction((uint32_t)key + index * 0xc13fa9a9u),
                      exi_fraction((uint32_t)(key >> 32) + index * 0x91e10da5u)};
}

/* Maps the unit square evenly onto barycentric coordinates (Heitz, "A Low-Distortion Map Between
 * Triangle and Square", 2019). */
EXI_INLINE exi_vec2 exi_sample_triangle(exi_vec2 square)
{
    float half = 0.5f * exi_min(square.x, square.y);
    return (exi_vec2){square.x - half, square.y - half};
}

#endif
