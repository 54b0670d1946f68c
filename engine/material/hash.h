/* Exact hashes of a scene, for what stored work was made from. Each adds to `hash`. */
#ifndef EXI_ENGINE_MATERIAL_HASH_H
#define EXI_ENGINE_MATERIAL_HASH_H

#include "engine/scene/scene.h"

/* The library's version, and the shape of the scene. */
uint64_t exi_hash_geometry(uint64_t hash, const exi_scene *scene);

/* What decides where rays go on to: the sky image, and the materials that are not plain diffuse. */
uint64_t exi_hash_optics(uint64_t hash, const exi_scene *scene);

/* Parts of that. The second adds to no hash, and is 0 for a plain diffuse material. */
uint64_t exi_hash_sky_image(uint64_t hash, const exi_scene *scene);
uint64_t exi_hash_material_optics(const exi_scene *scene, const exi_material *material);

/* Those, and all its colours and lights. */
uint64_t exi_hash_scene(uint64_t hash, const exi_scene *scene);

#endif
