/* The points that cuts have put on the edges of faces, listed once for all that share an edge. */
#ifndef EXI_ENGINE_ATLAS_EDGE_POINTS_H
#define EXI_ENGINE_ATLAS_EDGE_POINTS_H

#include "engine/atlas/graph.h"
#include "engine/atlas/polygons.h"

typedef struct exi_edge_point {
    uint32_t low, high; /* the edge's welded vertices */
    float along;        /* from the lower one, on the grid of EXI_FACE_STEPS */
} exi_edge_point;

typedef struct exi_edge_points {
    exi_edge_point *items; /* by edge, then along it */
    uint32_t *first;       /* for each vertex and one more: the points whose `low` it is */
} exi_edge_points;

/* Metres within which the points of a cut count as one, on an edge or face of this length. */
float exi_merging_distance(const exi_graph *graph, float length);

/* The edge of its face that a point lies on; -1 if it is inside, or one of the face's corners. */
int exi_edge_of(const exi_weights *point);

/* Returns false if memory ran out. The points must be freed either way. */
bool exi_edge_points_find(const exi_graph *graph, const exi_polygons *polygons,
                          const uint32_t *parts, size_t part_count, exi_edge_points *points);
void exi_edge_points_free(exi_edge_points *points);

/* The points on an edge of a face. Returns how many there are. */
uint32_t exi_points_on_edge(const exi_edge_points *points, const uint32_t vertices[3], int edge,
                            const exi_edge_point **first);

#endif
