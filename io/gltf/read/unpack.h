/* Steps of reading glTF that rewrite the document, so that nothing after them meets compression,
 * GPU instancing, or bytes that are not the model's. Faults go to the reader. */
#ifndef EXI_IO_GLTF_READ_UNPACK_H
#define EXI_IO_GLTF_READ_UNPACK_H

#include "io/gltf/accessor.h"

#define EXI_MESHOPT "EXT_meshopt_compression"
#define EXI_DRACO "KHR_draco_mesh_compression"
#define EXI_INSTANCING "EXT_mesh_gpu_instancing"

/* Each of these two uses the file's plain copy of the data if this build lacks the decoder. */
void exi_unpack_meshopt(exi_reader *reader, exi_document *document);
void exi_unpack_draco(exi_reader *reader, exi_document *document);

/* Makes a child node of each instance, since each needs its own place in the lightmap. */
void exi_unpack_instances(exi_reader *reader);

/* Whether the file that a buffer names can be taken for a part of the model. */
bool exi_buffer_belongs(const char *model, const char *path, size_t length);

/* Blanks whatever the model does not use of the other files that it names as buffers. `curious`
 * says that it has extensions which we do not know, and which may use the rest. */
void exi_confine_buffers(exi_reader *reader, exi_document *document, bool curious);

/* Gives the view a new buffer of `size` bytes, for the caller to fill; NULL after a failure. */
uint8_t *exi_view_renew(exi_reader *reader, exi_document *document, json_t *view, size_t size);

/* Takes an extension off the object, and off the file's lists of those used and required. */
void exi_extension_drop(json_t *object, const char *name);
void exi_extension_undeclare(json_t *root, const char *name);

#endif
