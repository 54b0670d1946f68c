#include "engine/atlas/verify.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/sort.h"

#include <float.h>

/* One bump should not cost a large chart a seam. */
static const double UNEVEN_SHARE = 0.03;

/* A fan of long triangles makes the sweep quadratic; past this many pairs a member it gives up. */
static const size_t PAIRS_PER_MEMBER = 1024;

typedef struct box {
    exi_vec2 low, high;
    uint32_t member;
} box;

/* The larger of the map's greatest singular value and the inverse of its least. */
static double stretch_of(const exi_piece *piece, uint32_t member)
{
    const uint32_t t = piece->triangles[member];
    const exi_vec2 *flat = piece->flat[t];
    const double twice_area = 2.0 * exi_piece_facet(piece, member)->area;
    const double product = exi_turn(flat[0], flat[1], flat[2]) / twice_area;
    if (!(product > 0))
        return INFINITY;

    /* The map's derivatives along the first edge, and at right angles to it. */
    const exi_vec3 origin = exi_graph_corner(piece->graph, t, 0);
    const exi_vec3 a = exi_sub(exi_graph_corner(piece->graph, t, 1), origin);
    const exi_vec3 b = exi_sub(exi_graph_corner(piece->graph, t, 2), origin);
    const double base = exi_length(a), foot = exi_dot(a, b) / base, height = twice_area / base;
    const double ux = (flat[1].x - flat[0].x) / base, vx = (flat[1].y - flat[0].y) / base;
    const double uy = (flat[2].x - flat[0].x - ux * foot) / height;
    const double vy = (flat[2].y - flat[0].y - vx * foot) / height;
    const double mean = (ux * ux + vx * vx + uy * uy + vy * vy) / 2;
    const double greatest = sqrt(mean + sqrt(fabs(mean * mean - product * product)));
    return product < 1 ? greatest / product : greatest;
}

bool exi_piece_is_even(const exi_piece *piece, float limit)
{
    double area = 0, uneven = 0;
    for (uint32_t m = 0; m < piece->count; m++) {
        const double stretch = stretch_of(piece, m);
        if (!(stretch <= 2 * limit))
            return false;
        area += exi_piece_facet(piece, m)->area;
        uneven += stretch > limit ? exi_piece_facet(piece, m)->area : 0;
    }
    return uneven <= UNEVEN_SHARE * area;
}

/* Whether `b` lies outside one edge of `a`, give or take the tolerance. */
static bool lies_outside(const exi_vec2 a[3], const exi_vec2 b[3], double tolerance)
{
    for (int edge = 0; edge < 3; edge++) {
        const exi_vec2 from = a[edge], to = a[(edge + 1) % 3];
        const double dx = to.x - from.x, dy = to.y - from.y;
        const double slack = tolerance * sqrt(dx * dx + dy * dy);
        if (exi_turn(from, to, b[0]) <= slack && exi_turn(from, to, b[1]) <= slack &&
            exi_turn(from, to, b[2]) <= slack)
            return true;
    }
    return false;
}

static box box_of(const exi_piece *piece, uint32_t member)
{
    const exi_vec2 *p = piece->flat[piece->triangles[member]];
    return (box){
        {exi_min(p[0].x, exi_min(p[1].x, p[2].x)), exi_min(p[0].y, exi_min(p[1].y, p[2].y))},
        {exi_max(p[0].x, exi_max(p[1].x, p[2].x)), exi_max(p[0].y, exi_max(p[1].y, p[2].y))},
        member};
}

/* A connected piece with no triangle turned over can only overlap itself where its border crosses
 * itself, so only the members that touch the border are listed. Border vertices are marked by
 * their hash, which at worst lists a few more. */
static uint32_t list_border(const exi_piece *piece, bool *marks, size_t mask, uint64_t *order)
{
    uint32_t(*vertices)[3] = piece->graph->vertices;
    for (uint32_t m = 0; m < piece->count; m++) {
        const unsigned border = exi_piece_border(piece, m);
        for (int edge = 0; edge < 3; edge++)
            if (border >> edge & 1)
                marks[exi_subseed(0, vertices[piece->triangles[m]][edge]) & mask] = true;
    }
    uint32_t count = 0;
    for (uint32_t m = 0; m < piece->count; m++) {
        const uint32_t *v = vertices[piece->triangles[m]];
        if (marks[exi_subseed(0, v[0]) & mask] || marks[exi_subseed(0, v[1]) & mask] ||
            marks[exi_subseed(0, v[2]) & mask])
            order[count++] = exi_sort_word(exi_float_key(box_of(piece, m).low.x), m);
    }
    exi_sort_words(order, count);
    return count;
}

static bool sweep(const exi_piece *piece, const box *boxes, uint32_t count, float widening,
                  uint32_t members[2])
{
    float reach = 0;
    for (uint32_t i = 0; i < count; i++)
        reach = exi_max(reach, exi_max(exi_max(-boxes[i].low.x, boxes[i].high.x),
                                       exi_max(-boxes[i].low.y, boxes[i].high.y)));
    /* A T-junction is shut only to the welding tolerance, and flattening rounds once more. */
    const float tolerance = (piece->graph->tolerance + 4 * FLT_EPSILON * reach) / widening;
    size_t budget = PAIRS_PER_MEMBER * piece->count;
    for (uint32_t i = 0; i < count; i++) {
        const box a = boxes[i];
        for (const box *b = &boxes[i + 1]; b < boxes + count && b->low.x < a.high.x; b++) {
            if (b->low.y >= a.high.y || a.low.y >= b->high.y)
                continue;
            if (budget-- == 0)
                return true;
            const exi_vec2 *p = piece->flat[piece->triangles[a.member]];
            const exi_vec2 *q = piece->flat[piece->triangles[b->member]];
            if (!lies_outside(p, q, tolerance) && !lies_outside(q, p, tolerance)) {
                members[0] = a.member;
                members[1] = b->member;
                return true;
            }
        }
    }
    return false;
}

bool exi_piece_find_overlap(const exi_piece *piece, float widening, bool *found,
                            uint32_t members[2])
{
    members[0] = members[1] = EXI_NONE;
    *found = true;
    for (uint32_t m = 0; m < piece->count; m++) {
        const exi_vec2 *flat = piece->flat[piece->triangles[m]];
        if (!(exi_turn(flat[0], flat[1], flat[2]) > 0))
            return true;
    }
    size_t size = 16;
    while (size < 4 * (size_t)piece->count)
        size *= 2;
    bool *marks = exi_alloc_zero(size, sizeof *marks);
    uint64_t *order = exi_alloc(piece->count, sizeof *order);
    box *boxes = exi_alloc(piece->count, sizeof *boxes);
    const bool ok = marks && order && boxes;
    if (ok) {
        const uint32_t count = list_border(piece, marks, size - 1, order);
        for (uint32_t i = 0; i < count; i++)
            boxes[i] = box_of(piece, (uint32_t)order[i]);
        *found = sweep(piece, boxes, count, widening, members);
    }
    free(marks);
    free(order);
    free(boxes);
    return ok;
}
