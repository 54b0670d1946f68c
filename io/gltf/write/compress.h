/* Compressing a finished document's geometry and animation with EXT_meshopt_compression. */
#ifndef EXI_IO_GLTF_WRITE_COMPRESS_H
#define EXI_IO_GLTF_WRITE_COMPRESS_H

#include "io/gltf/write/builder.h"

/* Each accessor must have a buffer view to itself. Positions and the order of triangles are kept
 * exactly. Normals and tangents are rounded, and texture coordinates too, to `uv_bits` after the
 * point. Without EXI_HAVE_MESHOPT it does nothing. */
void exi_builder_compress(exi_builder *builder, int uv_bits);

#endif
