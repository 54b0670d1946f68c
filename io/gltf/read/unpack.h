/* Steps of reading glTF that rewrite the document, so that nothing after them meets compression,
 * GPU instancing, or bytes that are not the model's. Faults go to the reader. */
#ifndef EXI_IO_GLTF_READ_UNPACK_H
#define EXI_IO_GLTF_READ_UNPACK_H

#include "io/gltf/accessor.h"

#define EXI_MESHOPT "EXT_meshopt_compression"
#define EXI_DRACO "KHR_draco_mesh_compression"
#define EXI_INSTANCING "EXT_mesh_gpu_instancing"

/* Makes a child node of each instance, since each needs its own place in the lightmap. */
void exi_unpack_instances(exi_reader *reader, exi_document *document);

/* Gives the view a new buffer of `size` bytes, for the caller to fill; NULL after a failure. */
uint8_t *exi_view_renew(exi_reader *reader, exi_document *document, json_t *view, size_t size);

/* Takes an extension off the object, and off the file's lists of those used and required. */
void exi_extension_drop(json_t *object, const char *name);
void exi_extension_undeclare(json_t *root, const char *name);

#endif
