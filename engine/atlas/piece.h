/* A piece is a connected set of triangles on trial as a chart: it is flattened and checked, and
 * split if it fails. Pieces are worked on in parallel, and each touches only its own triangles.
 *
 * A "member" is a position in the piece's list. The functions that return bool give false if they
 * ran out of memory. */
#ifndef EXI_ENGINE_ATLAS_PIECE_H
#define EXI_ENGINE_ATLAS_PIECE_H

#include "engine/atlas/graph.h"

#include <stdatomic.h>

typedef struct exi_piece {
    const exi_graph *graph;
    const bool *narrow;    /* for each triangle of the scene; see exi_find_narrow */
    exi_vec2 (*flat)[3];   /* for each triangle of the scene, metres */
    atomic_uint *slots;    /* for each triangle of the scene, its place in the list of all pieces */
    uint32_t first, count; /* this piece's part of that list */
    uint32_t *triangles;   /* for each member */
    uint32_t *part_sizes;  /* set by a split, at the first member of each part */
} exi_piece;

/* At least `count` if the triangle belongs to another piece. */
EXI_INLINE uint32_t exi_piece_member(const exi_piece *piece, uint32_t triangle)
{
    return atomic_load_explicit(&piece->slots[triangle], memory_order_relaxed) - piece->first;
}

typedef struct exi_links {
    const exi_link *begin, *end;
} exi_links;

EXI_INLINE exi_links exi_piece_links(const exi_piece *piece, uint32_t member)
{
    const uint32_t *first = &piece->graph->first_link[piece->triangles[member]];
    return (exi_links){&piece->graph->links[first[0]], &piece->graph->links[first[1]]};
}

EXI_INLINE const exi_facet *exi_piece_facet(const exi_piece *piece, uint32_t member)
{
    return &piece->graph->scene->facets[piece->triangles[member]];
}

/* Whether a chart may reach over a link. */
EXI_INLINE bool exi_piece_may_cross(const exi_piece *piece, uint32_t member, const exi_link *link)
{
    return !link->hard ||
           (piece->narrow[piece->triangles[member]] && piece->narrow[link->triangle] &&
            exi_dot(exi_piece_facet(piece, member)->normal,
                    piece->graph->scene->facets[link->triangle].normal) > EXI_FOLD_COSINE);
}

/* Bit i is set if the member's edge i lies on the piece's border or along a T-junction. */
EXI_INLINE unsigned exi_piece_border(const exi_piece *piece, uint32_t member)
{
    unsigned border = 7;
    const exi_links links = exi_piece_links(piece, member);
    for (const exi_link *link = links.begin; link < links.end; link++)
        if (!link->partial && exi_piece_member(piece, link->triangle) < piece->count)
            border &= ~(1u << link->edge);
    return border;
}

/* Twice the signed area. */
EXI_INLINE double exi_turn(exi_vec2 a, exi_vec2 b, exi_vec2 c)
{
    return ((double)b.x - a.x) * ((double)c.y - a.y) - ((double)b.y - a.y) * ((double)c.x - a.x);
}

/* flatten.c. Each keeps the piece's area. */

/* For a piece of one triangle, however thin. Returns the size of its rectangle, which starts at 0
 * and has the longest edge along x. */
exi_vec2 exi_piece_lay_triangle(const exi_piece *piece);
void exi_piece_project(const exi_piece *piece, exi_vec3 normal);
bool exi_piece_conform(const exi_piece *piece, bool *solved);

/* verify.c */

/* Whether no triangle is turned over, and no length has grown or shrunk by more than `limit`. A
 * small share of the area may reach twice that. */
bool exi_piece_is_even(const exi_piece *piece, float limit);

/* Sets `found` if two members overlap, and names them. If a member is turned over, or telling
 * would take too long, it is set all the same, and both members are EXI_NONE. Rounding is forgiven,
 * but less so in a thin piece that packing will widen by `widening`. */
bool exi_piece_find_overlap(const exi_piece *piece, float widening, bool *found,
                            uint32_t members[2]);

/* rectangle.c: turns and moves the piece into the rectangle from 0 to `size` that costs the fewest
 * texels, with the longer side along x. */
bool exi_piece_square_up(const exi_piece *piece, float texel, exi_vec2 *size);

/* split.c. A split reorders the members into connected parts, and sets `part_sizes`. */

/* Parts the members that differ in `sides`, or that nothing connects. `sides` may be NULL. */
bool exi_piece_separate(const exi_piece *piece, const bool *sides);

/* Gives each member to the nearer of two. With `at_bends`, the cut keeps out of flat faces. If
 * `seeds` is NULL, two members far apart are taken. */
bool exi_piece_split_between(const exi_piece *piece, const uint32_t seeds[2], bool at_bends);

/* Cuts the piece into equal counts by a plane across its longest side. */
bool exi_piece_halve(const exi_piece *piece);

#endif
