/* FBX, Collada, PLY and STL, through Assimp. */
#ifndef EXI_IO_ASSIMP_H
#define EXI_IO_ASSIMP_H

#include "io/gltf/write/builder.h"

/* Fills the document from the model in `document->file`, whose extension tells its format. */
exi_status exi_assimp_read(exi_document *document, exi_job *job);

struct aiScene;

/* For that: adds one of the scene's materials, and its images. `textures` maps each that is
 * embedded in the file to its image, or holds EXI_NONE until that is added. Formats that are
 * `plain` have no materials but those that Assimp makes up, of which only the texture counts. */
typedef struct exi_assimp_source {
    const struct aiScene *scene;
    exi_document *document;
    exi_job *job;
    exi_builder builder;
    uint32_t *textures;
    bool plain;
} exi_assimp_source;

exi_status exi_assimp_material(exi_assimp_source *source, uint32_t material, bool has_colors,
                               uint32_t *index);

#endif
