/* The emitting sides of a scene, as triangles of even radiance. A side with an emission map is
 * halved until its bright parts stand alone, and its black parts are left out. */
#ifndef EXI_ENGINE_LIGHT_EMITTERS_H
#define EXI_ENGINE_LIGHT_EMITTERS_H

#include "engine/light/lights.h"

/* Those of a light group, or of all if `group` is NULL. The caller frees `*emitters`. Returns false
 * if memory ran out. */
bool exi_find_emitters(const exi_scene *scene, const char *group, exi_emitter **emitters,
                       size_t *count);

#endif
