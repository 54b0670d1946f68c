/* Most lists here hold a handful of words, where qsort's calls cost more than the sorting. */
#include "engine/atlas/sort.h"

#include <stdlib.h>

enum {
    SHORT_LIST = 48
};

static int compare(const void *a, const void *b)
{
    const uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

void exi_sort_words(uint64_t *words, size_t count)
{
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
