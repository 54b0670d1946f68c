/* One coarse patch while it is being split: its elements, and the tree nodes that splitting adds.
 * Indices are local. The first nodes stand for the leaves of the coarse patch's elements. */
#ifndef EXI_ENGINE_PATCH_SPLITTER_H
#define EXI_ENGINE_PATCH_SPLITTER_H

#include "engine/patch/patches.h"

typedef struct exi_shard {
    exi_element element;
    exi_vec3 centre, low, high;
    /* Scratch for exi_workpiece_group. */
    uint32_t group;
    bool covered;
} exi_shard;

typedef struct exi_workpiece {
    const exi_tracer *tracer;
    const exi_scene *scene;
    uint64_t rays;

    exi_shard *shards; /* a stack: the set being worked on lies at the top */
    exi_vec2 *corners;
    exi_patch_node *nodes;
    exi_element *elements; /* finished, patch by patch */
    size_t shard_count, corner_count, node_count, element_count;
    size_t shard_room, corner_room, node_room, element_room;
    uint32_t patch_count;
} exi_workpiece;

/* Functions that return bool return false when memory runs out. */

/* Pushes a shard for a polygon on `side`, whose leaf is `node`. */
bool exi_workpiece_push(exi_workpiece *work, uint32_t side, uint32_t node, const exi_vec2 *corners,
                        uint32_t corner_count);

/* Splits a shard by the plane through `point`. One half replaces it, and the other is pushed. Does
 * nothing if either half would be thinner than `margin`, or have too many corners. */
bool exi_workpiece_split(exi_workpiece *work, size_t shard, exi_vec3 point, exi_vec3 normal,
                         float margin);

/* Splits the shards from `first` up wherever another surface stands on them. `size` is the width
 * of the patch that they are meant to form. */
bool exi_workpiece_cut_contacts(exi_workpiece *work, size_t first, float size);

/* Pops the shards from `first` up, and makes up to `most` patches of them, each of shards that lie
 * open to one another. */
bool exi_workpiece_group(exi_workpiece *work, size_t first, uint32_t most);

#endif
