/* The atlas of a stored bake is the lightmap coordinates of its scene.glb. That file may order the
 * triangles differently, since it splits meshes by page, so they are matched by their corners. */
#ifndef EXI_IO_BAKE_LOAD_ATLAS_H
#define EXI_IO_BAKE_LOAD_ATLAS_H

#include "io/bake/load.h"

/* Finds each triangle of `scene` in scene.glb, and takes its page and coordinates from there. The
 * caller frees the atlas, even after a failure. */
exi_status exi_stored_atlas(const exi_stored *stored, const exi_scene *scene, exi_atlas *atlas,
                            exi_error *error);

#endif
