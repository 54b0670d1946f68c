/* Lighting the pages, one after another, into the bake's layers. */
#ifndef EXI_ENGINE_BAKE_PAGES_H
#define EXI_ENGINE_BAKE_PAGES_H

#include "engine/bake/state.h"

/* Gives the number of layers of each kind, and returns their sum. */
uint32_t exi_count_layers(const exi_baking *b, bool caustics, uint32_t parts[EXI_LAYER_KINDS]);

/* Makes every layer afresh, and estimates the error. */
exi_status exi_pages_light(exi_baking *b);

/* Whether so many pages of so many texels each are kept on disk. */
bool exi_pages_go_to_disk(const exi_bake_options *options, double texels, double pages);

#endif
