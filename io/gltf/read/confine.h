/* A buffer's URI can name any file, and scene.glb holds what buffers do. So that a stranger's scene
 * cannot carry off other files, one must look like part of the model to be read at all, and only
 * what the model uses of it is kept. */
#ifndef EXI_IO_GLTF_READ_CONFINE_H
#define EXI_IO_GLTF_READ_CONFINE_H

#include "io/gltf/read/unpack.h"

/* Whether the file that a buffer names can be taken for a part of the model. */
bool exi_buffer_belongs(const char *model, const char *path, size_t length);

/* Blanks whatever the model does not use of the other files that it names as buffers. `curious`
 * says that it has extensions which we do not know, and which may use the rest. */
void exi_confine_buffers(exi_reader *reader, exi_document *document, bool curious);

#endif
