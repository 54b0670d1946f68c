/* A binary tree over the patches, in which each node is a run of consecutive ones. */
#ifndef EXI_ENGINE_FACTORS_CLUSTER_TREE_H
#define EXI_ENGINE_FACTORS_CLUSTER_TREE_H

#include "engine/factors/pieces.h"

typedef struct exi_cluster_node {
    exi_vec3 low, high;
    uint32_t begin, end;
    uint32_t child; /* the first of two, unless the cluster is one patch */
} exi_cluster_node;

/* The tree over the first `count` patches, at least one, with its root first. The caller frees it;
 * NULL if memory ran out. */
exi_cluster_node *exi_cluster_tree_build(const exi_pieces *pieces, uint32_t count);

#endif
