/* Instances in scene.glb that share a mesh, each with its own scale and offset into a page. */
#ifndef EXI_IO_GLTF_WRITE_BAKED_INSTANCES_H
#define EXI_IO_GLTF_WRITE_BAKED_INSTANCES_H

#include "io/gltf/write/baked.h"

/* In a node's extras. */
#define EXI_SCALE_OFFSET_KEY "lightmap_scale_offset"

/* Gives the node of an object its scale and offset, or takes away one from an earlier bake. */
void exi_baked_set_scale_offset(exi_baked *baked, uint32_t object);

/* Makes GPU instances again of the nodes that the reader made from them, if they all still share
 * their meshes. Otherwise they all stay nodes. */
void exi_baked_fold_instances(exi_baked *baked);

#endif
