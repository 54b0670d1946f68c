/* The order in which pages are lit, and by which rank of a farm. */
#ifndef EXI_ENGINE_BAKE_PAGE_SHARING_H
#define EXI_ENGINE_BAKE_PAGE_SHARING_H

#include "engine/bake/state.h"
#include "engine/lightmap/passes/error.h"
#include "engine/lightmap/repair/repair.h"

/* What lighting a page gives besides its pixels; or the sum of that over the pages. */
typedef struct exi_page_yield {
    struct {
        uint64_t texels, reused;
    } counts;
    exi_region_error *tally; /* for each region of the plan */
    exi_repair_plan repairs;
} exi_page_yield;

typedef exi_status exi_page_task(exi_baking *b, uint32_t page, exi_page_yield *yield);

/* Runs `task` once for each page. While there is a page for every rank, each lights a whole one
 * alone, filters and all; they light the last few together. Every rank ends with all the pixels,
 * and with the same `sum`, which the caller frees whatever the status. */
exi_status exi_share_pages(exi_baking *b, exi_page_task *task, exi_page_yield *sum);

void exi_page_yield_free(exi_page_yield *yield);

#endif
