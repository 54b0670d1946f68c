/* Drawing a whole scene without visiting what cannot be seen. */
#ifndef EXI_ENGINE_RASTER_CULL_H
#define EXI_ENGINE_RASTER_CULL_H

#include "base/job.h"
#include "engine/raster/depth.h"
#include "engine/scene/scene.h"

/* A tree of boxes round the scene's triangles; read-only once built. */
typedef struct exi_cull_tree {
    struct exi_cull_node *nodes;
    struct exi_cull_triangle *triangles;
    uint32_t node_count;
} exi_cull_tree;

/* Free the tree even after a failure. */
exi_status exi_cull_build(const exi_scene *scene, exi_job *job, exi_cull_tree *tree);
void exi_cull_free(exi_cull_tree *tree);

/* Draws every triangle that casts as solid. The item is the side that faces the eye; see exi_side.
 */
void exi_cull_draw(const exi_cull_tree *tree, const exi_depth_buffer *buffer);

#endif
