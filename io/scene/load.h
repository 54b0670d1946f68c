/* Loading a scene: a reader for the file's format makes a document, and that makes the scene. */
#ifndef EXI_IO_SCENE_LOAD_H
#define EXI_IO_SCENE_LOAD_H

#include "io/gltf/document.h"

/* Fills the document from the file at its path, in any format but the scene file's. */
exi_status exi_model_read(exi_document *document, exi_job *job);

#endif
