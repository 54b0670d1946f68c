/* Which triangles touch which, found from positions alone, and so across objects too. */
#ifndef EXI_ENGINE_ATLAS_GRAPH_H
#define EXI_ENGINE_ATLAS_GRAPH_H

#include "engine/scene/scene.h"

/* Faces that turn by more than about 100 degrees fold back, and never share a chart. */
#define EXI_FOLD_COSINE (-0.17f)

/* One side of a shared edge. Edge i of a triangle runs from corner i to the next. */
typedef struct exi_link {
    uint32_t triangle; /* the neighbour */
    uint8_t edge, neighbour_edge;
    bool hard;    /* light, or the texel scale, may jump here */
    bool partial; /* a T-junction: the edges lie along one line, but share only one end */
} exi_link;

typedef struct exi_graph {
    const exi_scene *scene;
    float tolerance;         /* metres: points this close differ only by rounding */
    uint32_t (*vertices)[3]; /* for each triangle's corners, the vertex that stands for them */
    bool *hairline;          /* the triangle has area, but too little to trust its plane */
    uint32_t *first_link;    /* for each triangle, and one more */
    exi_link *links;         /* none for hairlines and triangles that are not mapped */
} exi_graph;

/* `walled` is NULL, or has bit i set for each triangle whose edge i lies under a wall. Returns
 * false if it ran out of memory. The graph must be freed either way. */
bool exi_graph_build(const exi_scene *scene, const uint8_t *walled, exi_graph *graph);
void exi_graph_free(exi_graph *graph);

EXI_INLINE exi_vec3 exi_graph_corner(const exi_graph *graph, uint32_t triangle, int corner)
{
    return graph->scene->positions[graph->vertices[triangle][corner]];
}

EXI_INLINE float exi_graph_edge_length(const exi_graph *graph, uint32_t triangle, int edge)
{
    return exi_distance(exi_graph_corner(graph, triangle, edge),
                        exi_graph_corner(graph, triangle, (edge + 1) % 3));
}

#endif
