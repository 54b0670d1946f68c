#include "engine/lightmap/passes/error.h"

#include "base/memory.h"

#include <string.h>

/* Each has a tally of its own, so that the sums do not depend on the threads. */
enum {
    TASKS = 16
};

typedef struct judging {
    const exi_page *page;
    exi_vec3 *layer;
    exi_error_tally *tallies;
} judging;

static bool judge_texels(void *context, exi_range range)
{
    const judging *j = context;
    const exi_page *page = j->page;
    exi_error_tally *tally = &j->tallies[range.index];
    for (size_t i = range.begin; i < range.end; i++) {
        const float level = exi_sum(page->irradiance[i]), error = sqrtf(page->variance[i]);
        if (!(level > 1e-30f))
            continue;
        j->layer[i] = exi_scale(page->irradiance[i], error / level);
        /* A positive float's bits rise with it, nearly as its logarithm does. */
        uint32_t bits;
        memcpy(&bits, &level, sizeof bits);
        const uint32_t bin = bits >> 20;
        tally->count[bin]++;
        tally->level[bin] += level;
        tally->error[bin] += error;
    }
    return true;
}

exi_status exi_error_add_page(const exi_page *page, exi_vec3 *layer, exi_error_tally *tally)
{
    const size_t count = (size_t)page->texels->resolution * page->texels->resolution;
    judging j = {page, layer, exi_alloc_zero(TASKS, sizeof *j.tallies)};
    if (!j.tallies)
        return exi_fail_memory(page->job->error);
    const exi_status status =
        exi_parallel_quiet(page->job, count, exi_range_count(count, TASKS), judge_texels, &j);
    for (const exi_error_tally *part = j.tallies; part < j.tallies + TASKS; part++) {
        for (int bin = 0; bin < EXI_LEVEL_BINS; bin++) {
            tally->count[bin] += part->count[bin];
            tally->level[bin] += part->level[bin];
            tally->error[bin] += part->error[bin];
        }
    }
    free(j.tallies);
    return status;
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
