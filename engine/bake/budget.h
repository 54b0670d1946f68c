/* How much memory a bake needs. */
#ifndef EXI_ENGINE_BAKE_BUDGET_H
#define EXI_ENGINE_BAKE_BUDGET_H

#include "engine/bake/state.h"

/* Fails with EXI_ERROR_LIMIT if the whole process, from reading the scene to writing `pages` pages,
 * would need more than the options allow. */
exi_status exi_check_memory(const exi_baking *b, uint32_t resolution, double pages);

#endif
