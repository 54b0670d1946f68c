/* The JSON scene file (docs/scene-file.md). Its models and all that it adds become one document. */
#ifndef EXI_IO_SCENE_FILE_H
#define EXI_IO_SCENE_FILE_H

#include "io/gltf/write/compose.h"
#include "io/scene/form.h"

/* Fills the document from the scene file in `document->file`. */
exi_status exi_scene_file_read(exi_document *document, exi_job *job);

/* What the parts of the reader share. The builder and the document hold the same JSON. */
typedef struct exi_assembly {
    exi_reader reader;
    exi_builder builder;
    exi_document *document;
    exi_job *job;
} exi_assembly;

#endif
