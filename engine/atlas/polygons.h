/* Convex polygons, as straight cuts make them from faces. A split leaves its polygon as it was, so
 * that a cut can be tried and taken back. */
#ifndef EXI_ENGINE_ATLAS_POLYGONS_H
#define EXI_ENGINE_ATLAS_POLYGONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A point of a face, by the weights of its corners. On an edge, one of them is exactly 0. */
typedef struct exi_weights {
    double of[3];
} exi_weights;

typedef struct exi_polygon {
    uint32_t face;
    uint32_t first, count; /* its corners, anticlockwise */
} exi_polygon;

/* Polygon i is the whole of face i, for each face; the parts are numbered on from there. Start with
 * all zero but `face_count`. */
typedef struct exi_polygons {
    uint32_t face_count;
    exi_polygon *parts;
    exi_weights *corners;
    size_t part_count, part_room, corner_count, corner_room;
} exi_polygons;

typedef struct exi_outline {
    uint32_t face, count;
    const exi_weights *corners; /* until the next split */
} exi_outline;

exi_outline exi_polygon_outline(const exi_polygons *polygons, uint32_t polygon);

/* A linear function over a face, from its values at the face's corners. */
static inline double exi_weigh(const exi_weights *point, const double values[3])
{
    return point->of[0] * values[0] + point->of[1] * values[1] + point->of[2] * values[2];
}

typedef struct exi_halves {
    uint32_t below, above; /* one is the polygon itself and the other EXI_NONE, if it stays whole */
    uint32_t new_corners;
} exi_halves;

/* Splits a polygon where a linear function is 0. A corner within `snap` of that counts as on the
 * line, so no half is a sliver. Returns false if memory ran out. */
bool exi_polygon_split(exi_polygons *polygons, uint32_t polygon, const double values[3],
                       double snap, exi_halves *halves);

void exi_polygons_free(exi_polygons *polygons);

#endif
