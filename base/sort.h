/* The atlas sorts 64-bit words: a key in the upper half, and the item's number in the lower, which
 * breaks ties the same way everywhere. */
#ifndef EXI_BASE_SORT_H
#define EXI_BASE_SORT_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

void exi_sort_words(uint64_t *words, size_t count);

static inline uint64_t exi_sort_word(uint32_t key, uint32_t item)
{
    return (uint64_t)key << 32 | item;
}

/* A key that orders as the float does. */
static inline uint32_t exi_float_key(float value)
{
    uint32_t bits;
    value += 0.0f; /* -0 becomes 0 */
    memcpy(&bits, &value, sizeof bits);
    return bits >> 31 ? ~bits : bits | 0x80000000u;
}

static inline float exi_key_float(uint32_t key)
{
    const uint32_t bits = key >> 31 ? key & 0x7fffffffu : ~key;
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

#endif
