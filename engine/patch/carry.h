/* Carrying patches over to a scene in which some objects have moved, come or gone. */
#ifndef EXI_ENGINE_PATCH_CARRY_H
#define EXI_ENGINE_PATCH_CARRY_H

#include "engine/material/changes.h"
#include "engine/patch/patches.h"

/* Every patch keeps its number, and so its random numbers. Those on a changed object, or that reach
 * into its box, are left without area, and new ones follow the rest. `parent` names the earlier
 * patch that each came from, or is EXI_NONE. The caller frees the patches, whatever the status. */
exi_status exi_patches_carry(const exi_tracer *tracer, const exi_patches *before,
                             const exi_changes *changes, exi_job *job, exi_patches *patches);

#endif
