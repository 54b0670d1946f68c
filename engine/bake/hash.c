/* Structs are hashed field by field, because their padding may hold anything. */
#include "engine/bake/hash.h"

#include "base/store.h"
#include "engine/material/hash.h"

uint64_t exi_hash_bake(uint64_t hash, const exi_scene *scene, const exi_bake_options *o)
{
    hash = exi_hash_scene(hash, scene);
    hash = exi_hash(exi_hash_text(hash, o->solver), &o->seed, sizeof o->seed);
    return EXI_HASH_NUMBERS(hash, o->quality, o->resolution, o->texel_size, o->padding, o->patches,
                            o->form_factors, o->keep_uv, o->light, o->target_error, o->occlusion,
                            o->occlusion_distance, o->shadow_mask, o->directional, o->groups,
                            o->probe_spacing, o->cache != NULL);
}
