/* An atlas from the meshes' own lightmap coordinates: they are checked, and their charts found. */
#ifndef EXI_ENGINE_ATLAS_GIVEN_H
#define EXI_ENGINE_ATLAS_GIVEN_H

#include "engine/atlas/atlas.h"

/* What exi_atlas_build does for keep_uv. Nothing is promised of the coordinates but that they lie
 * on the page. */
exi_status exi_atlas_keep(const exi_scene *scene, uint32_t resolution, exi_job *job,
                          exi_atlas *atlas);

#endif
