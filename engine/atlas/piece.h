/* A piece is a connected set of triangles on trial as a chart: it is flattened and checked, and
 * split if it fails. Pieces are worked on in parallel, and each touches only its own triangles.
 *
 * A "member" is a position in the piece's list. The functions that return bool give false if they
 * ran out of memory. */
#ifndef EXI_ENGINE_ATLAS_PIECE_H
#define EXI_ENGINE_ATLAS_PIECE_H

#include "engine/atlas/faces.h"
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

#endif
