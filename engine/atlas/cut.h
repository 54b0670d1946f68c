/* Turning polygons back into faces, without cracks or T-junctions: every corner that a cut put on
 * an edge becomes a corner on the edge's other side too, in whatever object that lies. */
#ifndef EXI_ENGINE_ATLAS_CUT_H
#define EXI_ENGINE_ATLAS_CUT_H

#include "engine/atlas/faces.h"
#include "engine/atlas/graph.h"
#include "engine/atlas/polygons.h"

/* Where a new face came from. */
typedef struct exi_descent {
    uint32_t parent;    /* the old face */
    uint32_t polygon;   /* the part of it, or the parent again */
    exi_vec2 corner[3]; /* barycentric in the parent */
} exi_descent;

typedef struct exi_cut_faces {
    exi_faces faces; /* without their index */
    exi_descent *descents;
} exi_cut_faces;

/* `graph` has the faces' mesh, welded. `parts` lists the polygons that tile the faces which were
 * split. Returns false if memory ran out; the result must be freed either way. */
bool exi_faces_cut(const exi_faces *faces, const exi_graph *graph, const exi_polygons *polygons,
                   const uint32_t *parts, size_t part_count, exi_cut_faces *cut);
void exi_cut_faces_free(exi_cut_faces *cut);

#endif
