#include "base/order.h"

static uint32_t spread_bits(float coordinate)
{
    const float cells = 1 << (EXI_MORTON_BITS / 3);
    uint32_t bits = (uint32_t)exi_clamp(coordinate * cells, 0, cells - 1);
    bits = (bits | bits << 16) & 0x030000ffu;
    bits = (bits | bits << 8) & 0x0300f00fu;
    bits = (bits | bits << 4) & 0x030c30c3u;
    return (bits | bits << 2) & 0x09249249u;
}

uint32_t exi_morton(exi_vec3 point)
{
    return spread_bits(point.x) | spread_bits(point.y) << 1 | spread_bits(point.z) << 2;
}

/* A radix sort, a byte at a time. Four passes leave the result back in `words`. */
void exi_sort_by_key(uint64_t *words, uint64_t *scratch, size_t count)
{
    for (int shift = 32; shift < 64; shift += 8) {
        size_t start[257] = {0};
        for (size_t i = 0; i < count; i++)
            start[(words[i] >> shift & 0xff) + 1]++;
        for (int digit = 0; digit < 256; digit++)
            start[digit + 1] += start[digit];
        for (size_t i = 0; i < count; i++)
            scratch[start[words[i] >> shift & 0xff]++] = words[i];
        uint64_t *sorted = scratch;
        scratch = words;
        words = sorted;
    }
}
