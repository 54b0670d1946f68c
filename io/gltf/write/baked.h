/* Making scene.glb: a copy of the scene's document with lightmap coordinates and pages added.
 *
 * Whatever stays keeps its index, because extensions that we do not know may refer to it. What is
 * replaced gives up its slot to something new. */
#ifndef EXI_IO_GLTF_WRITE_BAKED_H
#define EXI_IO_GLTF_WRITE_BAKED_H

#include "engine/atlas/atlas.h"
#include "io/gltf/write/builder.h"

/* A page as scene.glb holds it. */
typedef struct exi_baked_page {
    exi_bytes png;
    exi_bytes hdr; /* the same values at full range, as a Radiance picture; or empty */
    float intensity;
} exi_baked_page;

/* What the baked scene uses of a mesh, a material or an accessor of the source. */
enum {
    EXI_USE_BAKED = 1, /* by triangles that have a lightmap */
    EXI_USE_KEPT = 2   /* by something that passes through, such as lines or another scene */
};

typedef struct exi_baked {
    exi_builder builder;
    exi_reader source;
    const exi_scene *scene;
    const exi_atlas *atlas;
    uint8_t *mesh_uses, *material_uses;
    /* For each material of the source, then the default one: */
    uint32_t *lightmap_sets; /* the n of its lightmap's TEXCOORD_n */
    uint32_t *page_copies;   /* for each look, the material that shows it, plus 1; or 0 */
    uint32_t material_count;
    uint32_t *sides, side_count; /* see baked_sides.h; NULL if nothing was cut or added */
    uint32_t first_texture;      /* that of page 0 */
} exi_baked;

/* Does everything that does not need the pages' pixels, so that they can be encoded meanwhile.
 * Free `baked` even after a failure. */
exi_status exi_baked_begin(exi_baked *baked, const exi_document *document, const exi_scene *scene,
                           const exi_atlas *atlas, exi_error *error);

/* Adds the pages, and finishes the builder. */
exi_status exi_baked_end(exi_baked *baked, const exi_baked_page *pages, exi_error *error);

/* The file is `head`, which starts empty, followed by the builder's buffer. */
exi_status exi_baked_head(const exi_builder *builder, exi_bytes *head, exi_error *error);
void exi_baked_free(exi_baked *baked);

/* The steps of beginning and ending. */

/* Notes the uses, frees the slots of what will be replaced, and moves the rest into the buffer. */
void exi_baked_keep_data(exi_baked *baked);

/* Gives each baked node a mesh of its own. */
void exi_baked_add_meshes(exi_baked *baked);

/* Drops an earlier bake's lightmaps and chooses the UV sets. Comes before the other steps. */
void exi_baked_prepare_materials(exi_baked *baked);

/* A look is twice the page, plus 1 for a sheet whose back has triangles of its own, and which must
 * therefore be single-sided. The page after the last stands for no lightmap. */
static inline size_t exi_baked_looks(const exi_baked *baked)
{
    return 2 * ((size_t)baked->atlas->page_count + 1);
}

/* The material that shows a look on a material of the source, or on the default for EXI_NONE. */
uint32_t exi_baked_material(exi_baked *baked, uint32_t material, uint32_t look);
void exi_baked_add_pages(exi_baked *baked, const exi_baked_page *pages);

#endif
