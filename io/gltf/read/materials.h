/* A document's materials, and the images that light depends on, as part of a scene. */
#ifndef EXI_IO_GLTF_READ_MATERIALS_H
#define EXI_IO_GLTF_READ_MATERIALS_H

#include "io/gltf/item.h"

/* The n of the TEXCOORD_n that a material needs in each of a mesh's two UV sets. */
typedef struct exi_uv_sets {
    uint32_t n[2];
    uint32_t lightmap; /* the set that an earlier bake names, or EXI_NONE */
} exi_uv_sets;

/* Adds every material to a scene that has none yet, so that their numbers stay the same, and
 * fills in `sets` for each. */
bool exi_import_materials(exi_reader *reader, exi_document *document, float emission_scale,
                          exi_job *job, exi_scene *scene, exi_uv_sets *sets);

#endif
