/* Building the tree over the lights: each split halves the box round their centres. */
#ifndef EXI_ENGINE_LIGHT_TREE_H
#define EXI_ENGINE_LIGHT_TREE_H

#include "engine/light/lights.h"

/* Sorts the lights from `first` into a tree, using nodes from `*node_count` on. Returns the root.
 */
uint32_t exi_light_tree_build(exi_lights *lights, uint32_t first, uint32_t count,
                              uint32_t *node_count);

#endif
