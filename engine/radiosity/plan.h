/* Where to spend the budget of patches, judged from a coarse solution. */
#ifndef EXI_ENGINE_RADIOSITY_PLAN_H
#define EXI_ENGINE_RADIOSITY_PLAN_H

#include "engine/radiosity/solution.h"

/* From a solution, says into how many parts to split each patch, for about `budget` in all. */
exi_status exi_radiosity_plan(const exi_radiosity *coarse, uint32_t budget, exi_job *job,
                              uint32_t *parts, exi_patch_guide *guides);

#endif
