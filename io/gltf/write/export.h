/* From a scene that was built in memory to a document. Each object becomes a node at the scene's
 * origin, with its transform already applied to the vertices. */
#ifndef EXI_IO_GLTF_WRITE_EXPORT_H
#define EXI_IO_GLTF_WRITE_EXPORT_H

#include "io/gltf/document.h"

/* The reverse, for a scene that was built in memory. The caller frees the document, even after a
 * failure. */
exi_status exi_document_export(const exi_scene *scene, exi_document **document, exi_error *error);

#endif
