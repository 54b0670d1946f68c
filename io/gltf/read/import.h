/* From a document to a scene: the nodes of its default scene, and what they carry. */
#ifndef EXI_IO_GLTF_READ_IMPORT_H
#define EXI_IO_GLTF_READ_IMPORT_H

#include "io/gltf/document.h"

/* Adds the meshes, lamps and cameras of the default scene, and fills in the placements. */
exi_status exi_document_import(exi_document *document, const exi_load_options *options,
                               exi_job *job, exi_scene *scene);

#endif
