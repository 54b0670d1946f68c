/* Sums by patch. Two levels of bits mark the sums in use, so that a row of F can be read out in
 * order without sorting. */
#ifndef EXI_ENGINE_FACTORS_HISTOGRAM_H
#define EXI_ENGINE_FACTORS_HISTOGRAM_H

#include "base/wide.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A slot for each patch, and a last one for what escapes. */
typedef struct exi_histogram {
    uint32_t patches;
    double *sums;
    uint64_t *used, *used_words; /* a bit for each sum, and one for each word of those */
} exi_histogram;

/* Allocates a histogram that is still all zeros. Returns false if memory ran out. */
bool exi_histogram_prepare(exi_histogram *histogram, uint32_t patches);
void exi_histogram_free(exi_histogram *histogram);

EXI_INLINE void exi_histogram_add(exi_histogram *histogram, uint32_t slot, double share)
{
    histogram->sums[slot] += share;
    histogram->used[slot / 64] |= 1ull << (slot % 64);
    histogram->used_words[slot / 4096] |= 1ull << (slot / 64 % 64);
}

/* At least as many as the entries that exi_histogram_drain will write. */
size_t exi_histogram_count(const exi_histogram *histogram);

/* Empties the histogram into a row, each sum times `scale`. Returns the number of entries. */
size_t exi_histogram_drain(exi_histogram *histogram, float scale, uint32_t *column, float *value,
                           float *escape);

#endif
