/* Writing materials and triangles as glTF, for whatever is not glTF to begin with. */
#ifndef EXI_IO_GLTF_WRITE_COMPOSE_H
#define EXI_IO_GLTF_WRITE_COMPOSE_H

#include "io/gltf/write/builder.h"
#include "io/support/weld.h"

/* The parts of a corner's key. */
enum {
    EXI_CORNER_POSITION, /* indexes the colours too */
    EXI_CORNER_UV,
    EXI_CORNER_NORMAL
};

/* The arrays that corners index; all but the positions may be NULL. */
typedef struct exi_vertex_arrays {
    const exi_vec3 *positions, *normals, *colors;
    const exi_vec2 *uvs[2];
} exi_vertex_arrays;

/* Starts a document with one empty scene. */
void exi_compose_begin(exi_builder *builder);

/* Moves the JSON into the document, whose images and buffers it then lists. The builder's buffer
 * becomes the first, so a document that has others keeps that place free. Returns false if any call
 * on the builder has failed. */
bool exi_compose_end(exi_builder *builder, exi_document *document);

/* Sets one of the custom properties that hold what glTF has no field for. */
void exi_compose_extra(exi_builder *builder, json_t *object, const char *key, json_t *value);

/* Adds a node to the scene. The builder owns it; NULL after a failure. */
json_t *exi_compose_node(exi_builder *builder, const char *name);

/* Adds a primitive to the node's mesh. A corner whose normal is zero or EXI_NONE is shaded flat,
 * and one whose UV is EXI_NONE gets (0, 0). The corners are used up. */
void exi_compose_primitive(exi_builder *builder, json_t *node, const exi_vertex_arrays *arrays,
                           exi_weld_key *corners, uint32_t triangle_count, uint32_t material);

#endif
