#include "tests/support/cavity.h"

#include "base/memory.h"
#include "base/random.h"
#include "tests/support/testing.h"

/* The patch whose stretch of 0..1 holds `at`; `patches` for the opening. */
static uint32_t patch_at(const double *ends, uint32_t patches, double at)
{
    uint32_t low = 0, high = patches;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (ends[middle] <= at)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

cavity cavity_sample(uint32_t patches, uint32_t rays, double opening)
{
    cavity made = {.factors = {.escape = exi_alloc_zero(patches, sizeof(float)),
                               .rays = exi_alloc(patches, sizeof(uint32_t))},
                   .areas = exi_alloc(patches, sizeof(double))};
    double *ends = exi_alloc(patches, sizeof *ends), total = 0;
    exi_sparse_entry *hits = exi_alloc((size_t)patches * rays, sizeof *hits);
    require(made.factors.escape && made.factors.rays && made.areas && ends && hits);
    for (uint32_t i = 0; i < patches; i++) {
        made.areas[i] = pow(1000, exi_fraction((uint32_t)exi_subseed(1, i)));
        ends[i] = total += made.areas[i];
    }
    for (uint32_t i = 0; i < patches; i++) {
        made.areas[i] *= (1 - opening) / total;
        ends[i] *= (1 - opening) / total;
    }
    size_t count = 0;
    for (uint32_t i = 0; i < patches; i++) {
        uint32_t escaped = 0;
        for (uint32_t ray = 0; ray < rays; ray++) {
            double at = exi_fraction((uint32_t)exi_subseed(exi_subseed(2, i), ray));
            uint32_t j = patch_at(ends, patches, at);
            if (j < patches)
                hits[count++] = (exi_sparse_entry){i, j, 1.0 / rays};
            else
                escaped++;
        }
        made.factors.rays[i] = rays;
        made.factors.escape[i] = (float)escaped / (float)rays;
    }
    exi_error error;
    assert_ok(exi_sparse_assemble(patches, hits, count, &made.factors.f, &error), &error);
    free(hits);
    free(ends);
    return made;
}

void cavity_free(cavity *made)
{
    exi_factors_free(&made->factors);
    free(made->areas);
}
