/* Changing the colour of a light group in a scene that was read from glTF. */
#ifndef EXI_IO_BAKE_RECOLOR_H
#define EXI_IO_BAKE_RECOLOR_H

#include "engine/scene/scene.h"

/* Multiplies the group's lamps and emission, in the scene and in the document that it keeps.
 * Returns false if memory ran out. */
bool exi_recolor_group(exi_scene *scene, const char *group, exi_vec3 color);

#endif
