/* Any affine transform as glTF's nodes, which can only scale, turn and move. */
#ifndef EXI_IO_GLTF_WRITE_COMPOSE_TRANSFORM_H
#define EXI_IO_GLTF_WRITE_COMPOSE_TRANSFORM_H

#include "io/gltf/nodes.h"
#include "io/gltf/write/builder.h"

/* Adds a node below `parent`. The builder owns it; NULL after a failure. `name` may be NULL. */
json_t *exi_compose_child(exi_builder *builder, json_t *parent, const char *name);

/* Gives a node a finite transform. Returns the node that has all of it: the same one, or a new
 * child of it if the transform shears. */
json_t *exi_compose_transform(exi_builder *builder, json_t *node, const exi_mat4 *transform);

#endif
