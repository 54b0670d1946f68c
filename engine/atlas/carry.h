/* Carrying an atlas over to a scene in which some objects have moved, come or gone. */
#ifndef EXI_ENGINE_ATLAS_CARRY_H
#define EXI_ENGINE_ATLAS_CARRY_H

#include "engine/atlas/build.h"
#include "engine/material/changes.h"

/* Each object that keeps its shape keeps its charts, unless it has moved away from another that
 * shares one. The others get new charts by `settings`, whose `backs` are found here. `*kept` is the
 * share of the mapped area that stayed. The atlas stays empty if the new charts find no room; the
 * caller frees it whatever the status. */
exi_status exi_atlas_carry(const exi_atlas *before, const exi_changes *changes,
                           const exi_scene *scene, const exi_atlas_settings *settings, exi_job *job,
                           exi_atlas *atlas, double *kept);

#endif
