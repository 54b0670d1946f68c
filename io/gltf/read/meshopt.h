/* EXT_meshopt_compression, through meshoptimizer. That library asserts its preconditions, so the
 * extension's rules on strides and counts are all checked first. */
#ifndef EXI_IO_GLTF_READ_MESHOPT_H
#define EXI_IO_GLTF_READ_MESHOPT_H

#include "io/gltf/read/unpack.h"

/* Each of these two uses the file's plain copy of the data if this build lacks the decoder. */
void exi_unpack_meshopt(exi_reader *reader, exi_document *document);

#endif
