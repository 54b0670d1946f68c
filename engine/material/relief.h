/* Normal maps, and bump maps (Blinn, "Simulation of Wrinkled Surfaces", 1978). The tangent frame
 * comes from each triangle's own texture coordinates. */
#ifndef EXI_ENGINE_MATERIAL_RELIEF_H
#define EXI_ENGINE_MATERIAL_RELIEF_H

#include "engine/scene/surface.h"

/* exi_scene_normal, bent by the material's normal and bump maps. */
exi_vec3 exi_spot_normal(const exi_scene *scene, const exi_spot *spot);

#endif
