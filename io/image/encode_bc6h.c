/* After the Khronos Data Format Specification 1.3, "BPTC Compressed Texture Image Formats". A block
 * holds two colours and, for each texel, one of 16 steps between them. The steps are taken on the
 * bits of the half floats, which is nearly a logarithmic scale, so least squares there keeps the
 * relative error low. Light is smooth and mostly of one hue, so the modes that split a block in
 * two, at the cost of half the steps, are not used. */
#include "io/image/encode_bc6h.h"

#include "base/vector.h"

#include <stdbool.h>
#include <string.h>

enum {
    TEXELS = 16,
    LOW_BITS = 10, /* of the first colour, which every mode stores in the same place */
    FITS = 2
};

static const int WEIGHTS[16] = {0, 4, 9, 13, 17, 21, 26, 30, 34, 38, 43, 47, 51, 55, 60, 64};

/* The second colour is a difference from the first, unless it has as many bits. */
static const struct mode {
    uint32_t code;
    int first_bits, second_bits;
} MODES[] = {{3, 10, 10}, {7, 11, 9}, {11, 12, 8}, {15, 16, 4}};

typedef struct coding {
    const struct mode *mode;
    int ends[2][3];
    int steps[TEXELS];
    float error;
} coding;

/* Colours here run from 0 to 65535, which the decoder scales by 31 / 64 to a half's bits. */
static int quantize(float value, int bits)
{
    return (int)exi_clamp(value, 0, UINT16_MAX) >> (16 - bits);
}

static float unquantize(int code, int bits)
{
    if (bits == 16 || code == 0)
        return (float)code;
    return code == (1 << bits) - 1 ? UINT16_MAX : (float)((2 * code + 1) << (15 - bits));
}

/* The ends of the texels' principal axis. The first texel lies nearer to the first. */
static void find_ends(const exi_vec3 *texels, exi_vec3 ends[2])
{
    exi_vec3 mean = {0}, axis = {0};
    for (int i = 0; i < TEXELS; i++)
        mean = exi_add_scaled(mean, texels[i], 1.0f / TEXELS);
    for (int i = 0; i < TEXELS; i++)
        if (exi_distance(texels[i], mean) > exi_length(axis))
            axis = exi_sub(texels[i], mean);
    for (int round = 0; round < 3; round++) {
        const exi_vec3 unit = exi_normalize(axis);
        axis = exi_v3(0, 0, 0);
        for (int i = 0; i < TEXELS; i++)
            axis = exi_add_scaled(axis, exi_sub(texels[i], mean),
                                  exi_dot(exi_sub(texels[i], mean), unit));
    }
    axis = exi_normalize(axis);
    float low = 0, high = 0;
    for (int i = 0; i < TEXELS; i++) {
        low = exi_min(low, exi_dot(exi_sub(texels[i], mean), axis));
        high = exi_max(high, exi_dot(exi_sub(texels[i], mean), axis));
    }
    const bool reversed = 2 * exi_dot(exi_sub(texels[0], mean), axis) > low + high;
    ends[reversed] = exi_add_scaled(mean, axis, low);
    ends[!reversed] = exi_add_scaled(mean, axis, high);
}

static coding try_mode(const struct mode *mode, const exi_vec3 *texels, const exi_vec3 ends[2])
{
    coding made = {.mode = mode};
    const int bits = mode->first_bits, reach = 1 << (mode->second_bits - 1);
    float decoded[2][3];
    for (int c = 0; c < 3; c++) {
        const int first = quantize(exi_axis(ends[0], c), bits);
        int gap = quantize(exi_axis(ends[1], c), bits) - first;
        if (mode->second_bits < bits)
            gap = gap < -reach ? -reach : gap >= reach ? reach - 1 : gap;
        decoded[0][c] = unquantize(made.ends[0][c] = first, bits);
        decoded[1][c] = unquantize(made.ends[1][c] = first + gap, bits);
    }
    const exi_vec3 from = exi_load3(decoded[0]), line = exi_sub(exi_load3(decoded[1]), from);
    const float per_length = 64 / exi_max(exi_dot(line, line), 1);
    for (int i = 0; i < TEXELS; i++) {
        const float along = per_length * exi_dot(exi_sub(texels[i], from), line);
        const int last = i == 0 ? 7 : 15; /* the first texel's step has no top bit */
        int step = 0;
        while (step < last && 2 * along > (float)(WEIGHTS[step] + WEIGHTS[step + 1]))
            step++;
        made.steps[i] = step;
        const exi_vec3 off =
            exi_sub(exi_add_scaled(from, line, (float)WEIGHTS[step] / 64), texels[i]);
        made.error += exi_dot(off, off);
    }
    return made;
}

/* The ends that suit these steps best: a straight line fitted by least squares. */
static void refit_ends(const exi_vec3 *texels, const int *steps, exi_vec3 ends[2])
{
    float middle = 0, spread = 0;
    exi_vec3 mean = {0}, slope = {0};
    for (int i = 0; i < TEXELS; i++) {
        middle += (float)WEIGHTS[steps[i]] / (64 * TEXELS);
        mean = exi_add_scaled(mean, texels[i], 1.0f / TEXELS);
    }
    for (int i = 0; i < TEXELS; i++) {
        const float off = (float)WEIGHTS[steps[i]] / 64 - middle;
        spread += off * off;
        slope = exi_add_scaled(slope, exi_sub(texels[i], mean), off);
    }
    slope = exi_scale(slope, spread > 0 ? 1 / spread : 0);
    ends[0] = exi_add_scaled(mean, slope, -middle);
    ends[1] = exi_add_scaled(mean, slope, 1 - middle);
}

static void put_bits(uint8_t *block, int *at, uint32_t value, int count)
{
    for (int i = 0; i < count; i++, ++*at)
        block[*at / 8] |= (uint8_t)((value >> i & 1) << *at % 8);
}

static void pack(const coding *coded, uint8_t block[16])
{
    const struct mode *mode = coded->mode;
    int at = 0;
    memset(block, 0, 16);
    put_bits(block, &at, mode->code, 5);
    for (int c = 0; c < 3; c++)
        put_bits(block, &at, (uint32_t)coded->ends[0][c], LOW_BITS);
    for (int c = 0; c < 3; c++) {
        const int base = mode->second_bits < mode->first_bits ? coded->ends[0][c] : 0;
        put_bits(block, &at, (uint32_t)(coded->ends[1][c] - base), mode->second_bits);
        for (int bit = mode->first_bits - 1; bit >= LOW_BITS; bit--)
            put_bits(block, &at, (uint32_t)coded->ends[0][c] >> bit, 1);
    }
    for (int i = 0; i < TEXELS; i++)
        put_bits(block, &at, (uint32_t)coded->steps[i], i == 0 ? 3 : 4);
}

void exi_bc6h_encode_block(const uint16_t halves[64], uint8_t block[16])
{
    exi_vec3 texels[TEXELS], ends[2];
    for (size_t i = 0; i < TEXELS;
         i++) /* the decoder rounds down, so aim at the middle of a step */
        texels[i] =
            exi_add_scaled(exi_v3(1, 1, 1),
                           exi_v3(halves[4 * i], halves[4 * i + 1], halves[4 * i + 2]), 64.0f / 31);
    find_ends(texels, ends);
    coding best = {.mode = MODES, .error = INFINITY};
    for (int fit = 0; fit < FITS; fit++) {
        for (size_t i = 0; i < sizeof MODES / sizeof *MODES; i++) {
            const coding made = try_mode(&MODES[i], texels, ends);
            if (made.error < best.error)
                best = made;
        }
        refit_ends(texels, best.steps, ends);
    }
    pack(&best, block);
}
