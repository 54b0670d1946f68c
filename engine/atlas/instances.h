/* Instances that share one unwrap: each shape is unwrapped once, into a square. */
#ifndef EXI_ENGINE_ATLAS_INSTANCES_H
#define EXI_ENGINE_ATLAS_INSTANCES_H

#include "engine/atlas/build.h"

/* Marks a back in all the instances of a shape if it is marked in any. Returns false if memory ran
 * out. */
bool exi_share_backs(const exi_scene *scene, bool *backs);

/* A square for each instance of a shape that has several, for an atlas with these settings. The
 * squares must be freed, whatever the status. */
exi_status exi_unwrap_instances(const exi_scene *scene, const exi_atlas_settings *settings,
                                exi_job *job, exi_squares *squares);

#endif
