/* A plain tree of boxes over some triangles, for finding those near a place without casting rays.
 */
#ifndef EXI_ENGINE_SCENE_BOX_TREE_H
#define EXI_ENGINE_SCENE_BOX_TREE_H

#include "base/vector.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct exi_box {
    exi_vec3 low, high;
} exi_box;

/* Node i has the children 2 i and 2 i + 1, and node `leaves` + k holds items[k]. */
typedef struct exi_box_tree {
    exi_box *boxes;
    uint32_t *items;
    size_t leaves;
} exi_box_tree;

typedef exi_box exi_box_of(const void *context, uint32_t item);

/* Returns false if memory ran out. The tree must be freed either way. */
bool exi_box_tree_build(const uint32_t *items, size_t count, exi_box_of *box_of,
                        const void *context, exi_box_tree *tree);
void exi_box_tree_free(exi_box_tree *tree);

typedef struct exi_box_search {
    const exi_box_tree *tree;
    exi_box box;
    size_t node;        /* 1 to search all; or a leaf, to search it and those after it */
    size_t visits_left; /* bounds the work where very many boxes crowd together */
} exi_box_search;

enum {
    EXI_USUAL_VISITS = 4096
};

/* Finds the next item whose box touches the search's. */
bool exi_box_search_next(exi_box_search *search, uint32_t *item);

#endif
