/* Cutting faces along the lines where walls stand on them. */
#ifndef EXI_ENGINE_ATLAS_WALL_CUTS_H
#define EXI_ENGINE_ATLAS_WALL_CUTS_H

#include "engine/atlas/cut.h"
#include "engine/atlas/walls.h"

/* Long walls go first, until about `budget` triangles have been added.
 * `graph` has the faces' mesh, welded. `walled` gets a new array, with bit i set for each new face
 * whose edge i lies under a wall. Returns false if memory ran out; free both results either way. */
bool exi_cut_at_walls(const exi_scene *scene, const exi_faces *faces, const exi_graph *graph,
                      exi_wall_lines *lines, uint32_t budget, exi_cut_faces *cut, uint8_t **walled);

#endif
