/* The hash that ties checkpoints, and the ranks of a farm, to one bake. */
#ifndef EXI_ENGINE_BAKE_HASH_H
#define EXI_ENGINE_BAKE_HASH_H

#include "engine/scene/scene.h"

#include <exitance/bake.h>

/* All of the scene, and every option that changes the result. */
uint64_t exi_hash_bake(uint64_t hash, const exi_scene *scene, const exi_bake_options *options);

/* All that a cached atlas is made from. */
uint64_t exi_hash_atlas(const exi_scene *scene, const exi_bake_options *options);

#endif
