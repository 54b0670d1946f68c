/* Squares: objects that come with lightmap coordinates of their own, in a unit square. The atlas
 * only sizes and places each square, and leaves its triangles whole. */
#ifndef EXI_ENGINE_ATLAS_SQUARES_H
#define EXI_ENGINE_ATLAS_SQUARES_H

#include "engine/atlas/atlas.h"

/* The meshes of one placement; see exi_mesh. */
typedef struct exi_square {
    uint32_t first_object, object_count;
    uint32_t first_triangle, triangle_count;
    uint32_t least[2]; /* texels across and down, below which its charts would share some */
    uint32_t chart_count;
    bool shared; /* its coordinates are those of other instances too */
} exi_square;

typedef struct exi_squares {
    exi_square *items;
    uint32_t count;
    /* The uncut faces of the whole scene. Those of a square have their coordinates within it, and
     * their charts are numbered from 0 in each. */
    exi_atlas inner;
} exi_squares;

/* Lists every placement that gets a lightmap. Returns false if memory ran out. */
bool exi_squares_list(const exi_scene *scene, exi_squares *squares);
void exi_squares_free(exi_squares *squares);

/* The faces of a square run from face[0] to face[1]. */
EXI_INLINE void exi_square_faces(const exi_square *square, const exi_faces *faces, uint32_t face[2])
{
    face[0] = faces->first[exi_side(square->first_triangle, false)];
    face[1] = faces->first[exi_side(square->first_triangle + square->triangle_count, false)];
}

#endif
