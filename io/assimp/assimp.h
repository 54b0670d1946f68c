/* FBX, Collada, PLY and STL, through Assimp. */
#ifndef EXI_IO_ASSIMP_H
#define EXI_IO_ASSIMP_H

#include "io/gltf/document.h"

/* Fills the document from the model in `document->file`, whose extension tells its format. */
exi_status exi_assimp_read(exi_document *document, exi_job *job);

#endif
