/* An atlas from the meshes' own lightmap coordinates: they are checked, and their charts found. */
#ifndef EXI_ENGINE_ATLAS_GIVEN_H
#define EXI_ENGINE_ATLAS_GIVEN_H

#include "engine/atlas/atlas.h"

/* Nothing is promised of the coordinates but that they lie on the page. If each object's fill a
 * page of their own, those squares are packed onto one; `instances` then lets those of one shape
 * share their coordinates. On failure the atlas is left empty. */
exi_status exi_atlas_keep(const exi_scene *scene, uint32_t resolution, bool instances, exi_job *job,
                          exi_atlas *atlas);

#endif
