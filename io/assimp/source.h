/* What the parts of the reader share. Needs EXI_HAVE_ASSIMP. */
#ifndef EXI_IO_ASSIMP_SOURCE_H
#define EXI_IO_ASSIMP_SOURCE_H

#include "io/assimp/library.h"
#include "io/phong/phong.h"

typedef enum exi_assimp_format {
    EXI_ASSIMP_FBX,
    EXI_ASSIMP_COLLADA,
    EXI_ASSIMP_PLAIN /* has no materials but those that Assimp makes up */
} exi_assimp_format;

typedef struct exi_assimp_source {
    const struct aiScene *scene;
    exi_assimp_format format;
    exi_exporter exporter;
    exi_document *document;
    exi_job *job;
    exi_builder builder;
    /* For each of Assimp's materials and embedded textures, its index; EXI_NONE until it is added.
     */
    uint32_t *materials, *textures;
    json_t *lamps, *cameras; /* tables from the names of their nodes to their numbers */
    float white;             /* what the file gives as the colour of a white lamp */
} exi_assimp_source;

/* Adds one of the scene's materials, and its images. */
exi_status exi_assimp_material(exi_assimp_source *source, uint32_t material, bool has_colors,
                               uint32_t *index);

/* Adds the meshes of one of Assimp's nodes to one of ours. */
exi_status exi_assimp_meshes(exi_assimp_source *source, const struct aiNode *from, json_t *node);

/* Sets `lamps`, `cameras` and `white`, and warns of what the lamps lose. `ids` is the scene with
 * its nodes named by their ids, and `file` is what it was read from. */
void exi_assimp_list_fixtures(exi_assimp_source *source, const struct aiScene *ids, exi_span file);

/* Adds any lamp or camera of the node that has this id. */
void exi_assimp_fixtures(exi_assimp_source *source, const char *id, const char *name, json_t *node);

#endif
