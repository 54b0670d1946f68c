/* Wavefront OBJ. */
#ifndef EXI_IO_OBJ_H
#define EXI_IO_OBJ_H

#include "io/gltf/document.h"

/* Fills the document from the OBJ in `document->file`: a node for each object or group name, with
 * a primitive for each of its materials. */
exi_status exi_obj_read(exi_document *document, exi_job *job);

#endif
