/* One coarse patch while it is being split: its elements, and the tree nodes that splitting adds.
 * Indices are local. The first nodes stand for the leaves of the coarse patch's elements. */
#ifndef EXI_ENGINE_PATCH_SPLITTER_H
#define EXI_ENGINE_PATCH_SPLITTER_H

#include "engine/patch/patches.h"

typedef struct exi_fragment {
    exi_element element;
    exi_vec3 centre, low, high;
    /* Scratch for exi_splitter_group. */
    uint32_t group;
    bool covered, buried, hidden;
} exi_fragment;

typedef struct exi_splitter {
    const exi_tracer *tracer;
    const exi_scene *scene;
    uint64_t rays;

    exi_fragment *fragments; /* a stack: the set being worked on lies at the top */
    exi_vec2 *corners;
    exi_patch_node *nodes;
    exi_element *elements; /* finished, patch by patch */
    size_t fragment_count, corner_count, node_count, element_count;
    size_t fragment_room, corner_room, node_room, element_room;
    uint32_t patch_count;
} exi_splitter;

/* Functions that return bool return false when memory runs out. */

/* Pushes a fragment for a polygon on `side`, whose leaf is `node`. */
bool exi_splitter_push(exi_splitter *work, uint32_t side, uint32_t node, const exi_vec2 *corners,
                       uint32_t corner_count);

/* Splits a fragment by the plane through `point`. One half replaces it, and the other is pushed.
 * Does nothing if either half would be thinner than `margin`, or have too many corners. */
bool exi_splitter_split(exi_splitter *work, size_t fragment, exi_vec3 point, exi_vec3 normal,
                        float margin);

#endif
