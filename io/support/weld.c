#include "io/support/weld.h"

#include "base/memory.h"

#include <string.h>

/* Multiplicative hashing: the top bits depend on every bit of the key. */
static uint64_t hash(exi_weld_key key)
{
    uint64_t mixed = 0;
    for (int i = 0; i < 3; i++)
        mixed = ((mixed ^ mixed >> 32) + key.part[i]) * 0x9e3779b97f4a7c15u;
    return mixed;
}

bool exi_weld(exi_weld_key *keys, uint32_t corner_count, uint32_t *indices, uint32_t *vertex_count)
{
    int bits = 1;
    while ((UINT64_C(1) << bits) < 2 * (uint64_t)corner_count)
        bits++;
    const size_t size = (size_t)1 << bits;
    uint32_t *table = exi_alloc_zero(size, sizeof *table); /* a vertex's number plus 1 */
    if (!table)
        return false;
    uint32_t count = 0;
    for (uint32_t corner = 0; corner < corner_count; corner++) {
        const exi_weld_key key = keys[corner];
        size_t slot = (size_t)(hash(key) >> (64 - bits));
        while (table[slot] && memcmp(&keys[table[slot] - 1], &key, sizeof key) != 0)
            slot = (slot + 1) & (size - 1);
        if (!table[slot]) {
            keys[count] = key;
            table[slot] = ++count;
        }
        indices[corner] = table[slot] - 1;
    }
    free(table);
    *vertex_count = count;
    return true;
}
