/* Most lists here hold a handful of words, and a few hold millions. */
#include "base/sort.h"

#include "base/memory.h"
#include "base/order.h"

enum {
    SHORT_LIST = 48,
    LONG_LIST = 256 /* from here on, the radix sort's tables pay for themselves */
};

static int compare(const void *a, const void *b)
{
    const uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

static void swap_halves(uint64_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        words[i] = words[i] << 32 | words[i] >> 32;
}

/* By the lower halves, unless they are in order already, and then by the upper. Returns false if
 * there is no memory for that. */
static bool sort_by_radix(uint64_t *words, size_t count)
{
    uint64_t *scratch = exi_alloc(count, sizeof *scratch);
    if (!scratch)
        return false;
    bool lower_ascend = true, upper_same = true;
    for (size_t i = 1; i < count; i++) {
        lower_ascend &= (uint32_t)words[i - 1] <= (uint32_t)words[i];
        upper_same &= words[i] >> 32 == words[0] >> 32;
    }
    if (!lower_ascend) {
        swap_halves(words, count);
        exi_sort_by_key(words, scratch, count);
        swap_halves(words, count);
    }
    if (!upper_same)
        exi_sort_by_key(words, scratch, count);
    free(scratch);
    return true;
}

void exi_sort_words(uint64_t *words, size_t count)
{
    if (count > LONG_LIST && sort_by_radix(words, count))
        return;
    if (count > SHORT_LIST) {
        qsort(words, count, sizeof *words, compare);
        return;
    }
    for (size_t i = 1; i < count; i++) {
        const uint64_t word = words[i];
        size_t at = i;
        for (; at > 0 && words[at - 1] > word; at--)
            words[at] = words[at - 1];
        words[at] = word;
    }
}
