/* The vertices of a primitive in scene.glb: the source's attributes and morph targets, carried over
 * to the vertices that seams split and cuts made. */
#ifndef EXI_IO_GLTF_WRITE_BAKED_VERTICES_H
#define EXI_IO_GLTF_WRITE_BAKED_VERTICES_H

#include "io/gltf/write/baked.h"
#include "io/gltf/write/indexed.h"

/* The faces of one object that have one look. */
typedef struct exi_baked_piece {
    exi_output_mesh mesh;
    bool lit;
    bool flipped; /* the source is to be turned inside out */
} exi_baked_piece;

/* Gives `copy`, a copy of the primitive, the piece's vertices, with TEXCOORD_`set` if it is lit. */
void exi_baked_set_vertices(exi_baked *baked, exi_item primitive, json_t *copy, uint32_t set,
                            const exi_baked_piece *piece);

#endif
