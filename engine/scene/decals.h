/* Decals: see-through objects that lie on another surface. An engine blends one over that surface,
 * so any shadow that it cast there would show through it. */
#ifndef EXI_ENGINE_SCENE_DECALS_H
#define EXI_ENGINE_SCENE_DECALS_H

#include "engine/scene/scene.h"

/* Turns their shadows from automatic to off. Returns false if it ran out of memory. */
bool exi_find_decals(exi_scene *scene);

#endif
