/* Joining documents. */
#ifndef EXI_IO_GLTF_WRITE_MERGE_H
#define EXI_IO_GLTF_WRITE_MERGE_H

#include "io/gltf/write/builder.h"

/* Moves all of `model` into the document whose JSON the builder holds, and hangs its default scene
 * from the node `holder`. The model is then fit only to be freed. */
exi_status exi_document_merge(exi_document *document, exi_builder *builder, exi_document *model,
                              json_t *holder, exi_error *error);

#endif
