#include "engine/lightmap/error.h"

#include <string.h>

void exi_error_add_page(const exi_page *page, exi_vec3 *layer, exi_error_tally *tally)
{
    for (size_t i = 0; i < (size_t)page->texels->side * page->texels->side; i++) {
        const float level = exi_sum(page->irradiance[i]), error = sqrtf(page->variance[i]);
        if (!(level > 1e-30f))
            continue;
        layer[i] = exi_scale(page->irradiance[i], error / level);
        /* A positive float's bits rise with it, nearly as its logarithm does. */
        uint32_t bits;
        memcpy(&bits, &level, sizeof bits);
        const uint32_t bin = bits >> 20;
        tally->count[bin]++;
        tally->level[bin] += level;
        tally->error[bin] += error;
    }
}

double exi_error_mean(const exi_error_tally *tally)
{
    double total = 0, below = 0, median = 0, sum = 0;
    for (int bin = 0; bin < EXI_LEVEL_BINS; bin++)
        total += tally->count[bin];
    for (int bin = 0; bin < EXI_LEVEL_BINS && below < total / 2; bin++) {
        below += tally->count[bin];
        median = tally->count[bin] > 0 ? tally->level[bin] / tally->count[bin] : median;
    }
    for (int bin = 0; bin < EXI_LEVEL_BINS; bin++)
        if (tally->count[bin] > 0)
            sum += tally->error[bin] / (tally->level[bin] / tally->count[bin] + median / 10);
    return total > 0 ? sum / total : 0;
}
