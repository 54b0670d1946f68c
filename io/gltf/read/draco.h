/* KHR_draco_mesh_compression: each primitive's accessors get plain data. */
#ifndef EXI_IO_GLTF_READ_DRACO_H
#define EXI_IO_GLTF_READ_DRACO_H

#include "io/gltf/read/unpack.h"

void exi_unpack_draco(exi_reader *reader, exi_document *document);

#endif
