/* Reading glTF 2.0 and GLB files into a document. Whatever the writer will copy is checked here
 * too, so that a fault in the file is found before the bake and not after it. */
#ifndef EXI_IO_GLTF_READ_READ_H
#define EXI_IO_GLTF_READ_READ_H

#include "io/gltf/document.h"

/* Fills the document from the glTF or GLB in `document->file`, and checks its layout. */
exi_status exi_gltf_read(exi_document *document, exi_job *job);

#endif
