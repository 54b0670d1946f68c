/* Where the triangles of a cut scene.glb came from, so that its pages can be laid on the source
 * scene again. One accessor, found by its name, gives a side for each triangle in the order of
 * loading: twice the source's triangle, plus 1 for a back. */
#ifndef EXI_IO_GLTF_WRITE_BAKED_SIDES_H
#define EXI_IO_GLTF_WRITE_BAKED_SIDES_H

#include "io/gltf/write/builder.h"

/* Replaces any that an earlier bake left. */
void exi_write_sides(exi_builder *builder, const uint32_t *sides, uint32_t count);

/* Returns false unless the file gives exactly `count` sides. */
bool exi_read_sides(exi_reader *reader, uint32_t *sides, uint32_t count);

#endif
