#include "engine/factors/histogram.h"

#include "base/memory.h"

bool exi_histogram_prepare(exi_histogram *histogram, uint32_t patches)
{
    if (!histogram->patches)
        *histogram = (exi_histogram){patches, exi_alloc_zero((size_t)patches + 1, sizeof(double)),
                                     exi_alloc_zero(patches / 64 + 1, sizeof(uint64_t)),
                                     exi_alloc_zero(patches / 4096 + 1, sizeof(uint64_t))};
    return histogram->sums && histogram->used && histogram->used_words;
}

void exi_histogram_free(exi_histogram *histogram)
{
    free(histogram->sums);
    free(histogram->used);
    free(histogram->used_words);
}

size_t exi_histogram_count(const exi_histogram *histogram)
{
    size_t count = 0;
    for (uint32_t top = 0; top <= histogram->patches / 4096; top++)
        for (uint64_t words = histogram->used_words[top]; words; words &= words - 1)
            count += (size_t)__builtin_popcountll(
                histogram->used[64 * top + (uint32_t)__builtin_ctzll(words)]);
    return count;
}

size_t exi_histogram_drain(exi_histogram *histogram, float scale, uint32_t *column, float *value,
                           float *escape)
{
    *escape = (float)histogram->sums[histogram->patches] * scale;
    histogram->sums[histogram->patches] = 0;
    size_t count = 0;
    for (uint32_t top = 0; top <= histogram->patches / 4096; top++) {
        for (uint64_t *words = &histogram->used_words[top]; *words; *words &= *words - 1) {
            const uint32_t word = 64 * top + (uint32_t)__builtin_ctzll(*words);
            for (uint64_t *bits = &histogram->used[word]; *bits; *bits &= *bits - 1) {
                const uint32_t slot = 64 * word + (uint32_t)__builtin_ctzll(*bits);
                const float share = (float)histogram->sums[slot] * scale;
                histogram->sums[slot] = 0;
                if (share > 0) {
                    column[count] = slot;
                    value[count++] = share;
                }
            }
        }
    }
    return count;
}
