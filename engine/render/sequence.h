/* Owen-scrambled Sobol points in pairs of dimensions (Burley, "Practical Hash-based Owen
 * Scrambling", 2020). Each aligned run of 2^k samples is stratified, and keys are independent. */
#ifndef EXI_ENGINE_SEQUENCE_H
#define EXI_ENGINE_SEQUENCE_H

#include "base/random.h"

/* The numbers of one sample of one pixel. Each draw moves on to new dimensions. */
typedef struct exi_sequence {
    uint64_t seed;
    uint32_t index;
} exi_sequence;

EXI_INLINE uint32_t exi_reverse_bits(uint32_t x)
{
    x = (x & 0x55555555u) << 1 | (x >> 1 & 0x55555555u);
    x = (x & 0x33333333u) << 2 | (x >> 2 & 0x33333333u);
    x = (x & 0x0f0f0f0fu) << 4 | (x >> 4 & 0x0f0f0f0fu);
    return __builtin_bswap32(x);
}

/* Flips each bit by a hash of the bits below it, and then reverses them. */
EXI_INLINE uint32_t exi_scramble(uint32_t x, uint32_t seed)
{
    x ^= x * 0x3d20adeau;
    x = (x + seed) * (seed >> 16 | 1);
    x ^= x * 0x05526c56u;
    x ^= x * 0x53a22864u;
    return exi_reverse_bits(x);
}

/* As fixed-point fractions. */
EXI_INLINE void exi_draw_bits(exi_sequence *sequence, uint32_t *x, uint32_t *y)
{
    const uint64_t seed = sequence->seed = exi_subseed(sequence->seed, 0);
    const uint32_t low = (uint32_t)seed, high = (uint32_t)(seed >> 32);
    uint32_t digits = exi_scramble(exi_reverse_bits(sequence->index), low);
    *x = exi_scramble(digits, high);
    /* Sobol's second dimension multiplies the digits by Pascal's triangle. */
    digits ^= digits >> 1 & 0x55555555u;
    digits ^= digits >> 2 & 0x33333333u;
    digits ^= digits >> 4 & 0x0f0f0f0fu;
    digits ^= digits >> 8 & 0x00ff00ffu;
    digits ^= digits >> 16;
    *y = exi_scramble(digits, low * 0x9e3779b9u + high);
}

EXI_INLINE exi_vec2 exi_draw_2d(exi_sequence *sequence)
{
    uint32_t x, y;
    exi_draw_bits(sequence, &x, &y);
    return (exi_vec2){exi_fraction(x), exi_fraction(y)};
}

EXI_INLINE float exi_draw(exi_sequence *sequence)
{
    return exi_draw_2d(sequence).x;
}

EXI_INLINE exi_vec3 exi_draw_3d(exi_sequence *sequence)
{
    const exi_vec2 pair = exi_draw_2d(sequence);
    return exi_v3(pair.x, pair.y, exi_draw(sequence));
}

#endif
