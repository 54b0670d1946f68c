/* Faces: the triangles of the lightmapped mesh. Each is one side of a scene's triangle, or a part
 * that was cut from one. The scene itself is never cut. */
#ifndef EXI_ENGINE_ATLAS_FACES_H
#define EXI_ENGINE_ATLAS_FACES_H

#include "engine/scene/scene.h"

/* Corners lie on a grid of this many steps, where a float holds all three weights exactly. So the
 * triangles on both sides of an edge get the very same point from them. */
#define EXI_FACE_STEPS 0x1p24

typedef struct exi_face {
    uint32_t side;
    exi_vec2 corner[3]; /* barycentric in the scene's triangle; anticlockwise, seen from the side */
} exi_face;

/* Every front has faces, and so has each back that gets a lightmap. They are listed side by side,
 * so with no cuts and no backs, face t is triangle t. */
typedef struct exi_faces {
    exi_face *items;
    uint32_t count;
    uint32_t *first; /* for each side, and one more */
    /* A side of many faces has a grid, with a list of them for each cell. */
    uint32_t *grids; /* for a side's first face, its first cell; NULL if no side has a grid */
    uint32_t *cells, *listed;
} exi_faces;

/* The functions that return bool give false if memory ran out. Free the faces either way. */

/* One face for each front, and for each back that `backs` marks. `backs` may be NULL. */
bool exi_faces_whole(uint32_t triangle_count, const bool *backs, exi_faces *faces);

/* Completes a list whose items and count are set. */
bool exi_faces_index(uint32_t triangle_count, exi_faces *faces);

void exi_faces_free(exi_faces *faces);

/* The face that holds a point of a side, or EXI_NONE if the side has none. */
uint32_t exi_face_at(const exi_faces *faces, uint32_t side, exi_vec2 at);

/* Twice the signed area. */
EXI_INLINE double exi_turn(exi_vec2 a, exi_vec2 b, exi_vec2 c)
{
    return ((double)b.x - a.x) * ((double)c.y - a.y) - ((double)b.y - a.y) * ((double)c.x - a.x);
}

/* Its share of its triangle's area. */
EXI_INLINE float exi_face_share(const exi_face *face)
{
    return (float)fabs(exi_turn(face->corner[0], face->corner[1], face->corner[2]));
}

/* Turns a point that is barycentric in the scene's triangle into one that is so in the face. */
EXI_INLINE exi_vec2 exi_face_locate(const exi_face *face, exi_vec2 at)
{
    const exi_vec2 *corner = face->corner;
    const double whole = exi_turn(corner[0], corner[1], corner[2]);
    if (whole == 0)
        return (exi_vec2){-1, -1};
    return (exi_vec2){(float)(exi_turn(corner[0], at, corner[2]) / whole),
                      (float)(exi_turn(corner[0], corner[1], at) / whole)};
}

/* The nearest barycentric point within the triangle, near enough for one that is just outside. */
EXI_INLINE exi_vec2 exi_clamp_barycentric(exi_vec2 at)
{
    const float x = exi_max(at.x, 0), y = exi_max(at.y, 0);
    const float sum = x + y + exi_max(1 - at.x - at.y, 0);
    return (exi_vec2){x / sum, y / sum};
}

/* A corner's position. It is the same from every face that shares the corner. */
exi_vec3 exi_face_corner(const exi_scene *scene, const exi_face *face, int corner);

/* Which corner of the scene's triangle a point is, or -1. */
EXI_INLINE int exi_whole_corner(exi_vec2 at)
{
    return at.x == 1 ? 1 : at.y == 1 ? 2 : at.x == 0 && at.y == 0 ? 0 : -1;
}

#endif
