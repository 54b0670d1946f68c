/* Laying a stored bake whose triangles were cut on the scene that it was made from. */
#ifndef EXI_IO_BAKE_LOAD_CUTS_H
#define EXI_IO_BAKE_LOAD_CUTS_H

#include "engine/atlas/atlas.h"
#include "io/bake/load.h"

/* Corners agree within this share of the scene's size: a few times a float's rounding. */
#define EXI_CORNER_TOLERANCE 1e-6f

/* Fails, and says that a triangle of the scene is not in the stored one. */
exi_status exi_refuse_moved(const exi_stored *stored, const exi_scene *scene, uint32_t triangle,
                            exi_error *error);

/* `from` is the atlas of the stored scene. The caller frees `atlas`, even after a failure. */
exi_status exi_stored_cuts(const exi_stored *stored, const exi_atlas *from, const exi_scene *scene,
                           exi_atlas *atlas, exi_error *error);

#endif
