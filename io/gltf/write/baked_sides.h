/* Where the triangles of a cut scene.glb came from, so that its pages can be laid on the source
 * scene again. One accessor, found by its name, has a number for each triangle in the order of
 * loading: twice the source's triangle, plus 1 for a back. */
#ifndef EXI_IO_GLTF_WRITE_BAKED_SIDES_H
#define EXI_IO_GLTF_WRITE_BAKED_SIDES_H

#include "io/gltf/write/builder.h"

/* Its index among the accessors of a file, or EXI_NONE. */
uint32_t exi_find_sides(const json_t *root);

/* Replaces any that an earlier bake left. */
void exi_write_sides(exi_builder *builder, const uint32_t *sides, uint32_t count);

#endif
