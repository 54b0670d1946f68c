/* Each face is done alone. Its spots are listed first round its rim and then inside it. Each of its
 * polygons becomes a ring of all the spots on its outline, from which ears are clipped. */
#include "engine/atlas/cut.h"

#include "base/memory.h"
#include "base/sort.h"
#include "engine/atlas/edge_points.h"

#include <float.h>
#include <string.h>

typedef struct spot {
    exi_vec2 local, source; /* barycentric in the face, and in the scene's triangle */
    double x, y;            /* metres, in the face's plane */
} spot;

typedef struct cutter {
    const exi_faces *faces;
    const exi_graph *graph;
    const exi_polygons *polygons;
    exi_edge_points points;
    exi_cut_faces *cut;
    size_t face_room, descent_room;

    /* Of the face at hand: */
    uint32_t face;
    double xs[3], ys[3], merge;
    spot *spots;
    uint32_t spot_count;
    uint32_t rim[4]; /* the spots of its corners; the last is the first spot inside it */
    uint64_t *ring;  /* spots; the upper half of a word is for sorting */
    uint32_t ring_count;
    size_t spot_room, ring_room;
} cutter;

static float on_grid(double value)
{
    return (float)(round(value * EXI_FACE_STEPS) / EXI_FACE_STEPS);
}

static void lay_out(cutter *c)
{
    const exi_vec3 origin = exi_graph_corner(c->graph, c->face, 0);
    const exi_vec3 a = exi_sub(exi_graph_corner(c->graph, c->face, 1), origin);
    const exi_vec3 b = exi_sub(exi_graph_corner(c->graph, c->face, 2), origin);
    const float longest = exi_max(exi_max(exi_length(a), exi_length(b)), exi_distance(a, b));
    c->merge = exi_merging_distance(c->graph, longest);
    const double base = fmax(exi_length(a), c->merge);
    c->xs[0] = c->ys[0] = c->ys[1] = 0;
    c->xs[1] = base;
    c->xs[2] = exi_dot(a, b) / base;
    c->ys[2] = fmax(exi_length(exi_cross(a, b)) / base, c->merge);
}

static void add_spot(cutter *c, const exi_weights *point, exi_vec2 source)
{
    c->spots[c->spot_count++] = (spot){{(float)point->of[1], (float)point->of[2]},
                                       source,
                                       exi_weigh(point, c->xs),
                                       exi_weigh(point, c->ys)};
}

/* Points are measured from the edge's lower vertex, so that both its sides round alike. */
static void add_rim(cutter *c)
{
    const exi_vec2 *corner = c->faces->items[c->face].corner;
    const uint32_t *vertices = c->graph->vertices[c->face];
    c->spot_count = 0;
    for (int edge = 0; edge < 3; edge++) {
        exi_weights weights = {{0}};
        weights.of[edge] = 1;
        c->rim[edge] = c->spot_count;
        add_spot(c, &weights, corner[edge]);
        const int next = (edge + 1) % 3;
        const bool forward = vertices[edge] < vertices[next];
        const exi_vec2 low = corner[forward ? edge : next], high = corner[forward ? next : edge];
        const exi_edge_point *points;
        const uint32_t count = exi_points_on_edge(&c->points, vertices, edge, &points);
        for (uint32_t i = 0; i < count; i++) {
            const double along = points[forward ? i : count - 1 - i].along;
            weights.of[next] = forward ? along : 1 - along;
            weights.of[edge] = 1 - weights.of[next];
            add_spot(c, &weights,
                     (exi_vec2){low.x + on_grid(along * (high.x - low.x)),
                                low.y + on_grid(along * (high.y - low.y))});
        }
    }
    c->rim[3] = c->spot_count;
}

/* The spot for a polygon's corner, which is added if it is a new one inside the face. */
static uint32_t spot_for(cutter *c, const exi_weights *point)
{
    for (int corner = 0; corner < 3; corner++)
        if (point->of[(corner + 1) % 3] == 0 && point->of[(corner + 2) % 3] == 0)
            return c->rim[corner];
    const int edge = exi_edge_of(point);
    const double x = exi_weigh(point, c->xs), y = exi_weigh(point, c->ys);
    uint32_t nearest = EXI_NONE;
    double least = edge < 0 ? c->merge * c->merge : INFINITY;
    const uint32_t end = edge < 0 ? c->spot_count : c->rim[edge + 1] + 1;
    for (uint32_t i = edge < 0 ? 0 : c->rim[edge]; i < end; i++) {
        const uint32_t index = edge < 0 ? i : i % c->rim[3];
        const double dx = c->spots[index].x - x, dy = c->spots[index].y - y;
        if (dx * dx + dy * dy < least) {
            least = dx * dx + dy * dy;
            nearest = index;
        }
    }
    if (nearest != EXI_NONE)
        return nearest;
    const exi_vec2 *p = c->faces->items[c->face].corner;
    const float u = on_grid(exi_weigh(point, (const double[]){p[0].x, p[1].x, p[2].x}));
    const float v = on_grid(exi_weigh(point, (const double[]){p[0].y, p[1].y, p[2].y}));
    add_spot(c, point, (exi_vec2){u, exi_min(v, 1 - u)});
    return c->spot_count - 1;
}

static void add_to_ring(cutter *c, uint32_t index)
{
    for (uint32_t i = 0; i < c->ring_count; i++)
        if ((uint32_t)c->ring[i] == index)
            return;
    c->ring[c->ring_count++] = index;
}

/* Adds the inner spots that lie between two others. */
static void add_between(cutter *c, const spot *from, const spot *to)
{
    const double dx = to->x - from->x, dy = to->y - from->y, length = sqrt(dx * dx + dy * dy);
    const uint32_t first = c->ring_count;
    for (uint32_t i = c->rim[3]; i < c->spot_count; i++) {
        const double x = c->spots[i].x - from->x, y = c->spots[i].y - from->y;
        const double along = x * dx + y * dy;
        if (fabs(x * dy - y * dx) > c->merge * length || along <= 0 || along >= length * length ||
            &c->spots[i] == to)
            continue;
        const uint32_t before = c->ring_count;
        add_to_ring(c, i);
        if (c->ring_count > before)
            c->ring[before] = exi_sort_word(exi_float_key((float)along), i);
    }
    exi_sort_words(&c->ring[first], c->ring_count - first);
}

static void make_ring(cutter *c, exi_outline outline)
{
    c->ring_count = 0;
    for (uint32_t i = 0; i < outline.count; i++) {
        const exi_weights *a = &outline.corners[i], *b = &outline.corners[(i + 1) % outline.count];
        const uint32_t from = spot_for(c, a), to = spot_for(c, b);
        add_to_ring(c, from);
        int edge = -1;
        for (int k = 0; k < 3; k++)
            edge = a->of[k] == 0 && b->of[k] == 0 ? (k + 1) % 3 : edge;
        if (edge < 0) {
            add_between(c, &c->spots[from], &c->spots[to]);
        } else if (from != to) {
            for (uint32_t k = from + 1; k < (to == 0 ? c->rim[3] : to); k++)
                add_to_ring(c, k);
        }
    }
}

static bool add_face(cutter *c, const exi_face *face, const exi_descent *descent)
{
    exi_faces *faces = &c->cut->faces;
    const size_t count = (size_t)faces->count + 1;
    if (count > 4 * (size_t)EXI_MAX_TRIANGLES ||
        !exi_reserve(&faces->items, &c->face_room, count, sizeof *face) ||
        !exi_reserve(&c->cut->descents, &c->descent_room, count, sizeof *descent))
        return false;
    c->cut->descents[faces->count] = *descent;
    faces->items[faces->count++] = *face;
    return true;
}

static const spot *ring_spot(const cutter *c, uint32_t index)
{
    return &c->spots[(uint32_t)c->ring[index % c->ring_count]];
}

static double spot_turn(const spot *a, const spot *b, const spot *c)
{
    return (b->x - a->x) * (c->y - a->y) - (b->y - a->y) * (c->x - a->x);
}

/* Takes the ear of the best shape each time. Spots lie in rows, so an ear may have no area, or may
 * leave none; either counts as no shape at all. */
static bool clip_ears(cutter *c, uint32_t polygon)
{
    double left = 0;
    for (uint32_t i = 1; i + 1 < c->ring_count; i++)
        left += spot_turn(ring_spot(c, 0), ring_spot(c, i), ring_spot(c, i + 1));
    while (c->ring_count >= 3) {
        uint32_t best = 0;
        double best_shape = -INFINITY;
        for (uint32_t i = 0; c->ring_count > 3 && i < c->ring_count; i++) {
            const spot *a = ring_spot(c, i), *b = ring_spot(c, i + 2);
            const double ear = spot_turn(a, ring_spot(c, i + 1), b);
            const double dx = b->x - a->x, dy = b->y - a->y;
            const double shape = fmin(ear, left - ear) / (dx * dx + dy * dy + DBL_MIN);
            best = shape > best_shape ? i : best;
            best_shape = fmax(shape, best_shape);
        }
        exi_face face = {.side = c->faces->items[c->face].side};
        exi_descent descent = {.parent = c->face, .polygon = polygon};
        for (uint32_t k = 0; k < 3; k++) {
            face.corner[k] = ring_spot(c, best + k)->source;
            descent.corner[k] = ring_spot(c, best + k)->local;
        }
        if (!add_face(c, &face, &descent))
            return false;
        left -= spot_turn(ring_spot(c, best), ring_spot(c, best + 1), ring_spot(c, best + 2));
        const uint32_t tip = (best + 1) % c->ring_count--;
        memmove(&c->ring[tip], &c->ring[tip + 1], (c->ring_count - tip) * sizeof *c->ring);
    }
    return true;
}

/* The low halves of `parts` are the face's polygons. */
static bool cut_face(cutter *c, const uint64_t *parts, size_t count)
{
    size_t spots = 3;
    for (int edge = 0; edge < 3; edge++) {
        const exi_edge_point *points;
        spots += exi_points_on_edge(&c->points, c->graph->vertices[c->face], edge, &points);
    }
    if (spots == 3 && count == 1)
        return add_face(c, &c->faces->items[c->face],
                        &(exi_descent){c->face, c->face, {{0, 0}, {1, 0}, {0, 1}}});
    for (size_t i = 0; i < count; i++)
        spots += exi_polygon_outline(c->polygons, (uint32_t)parts[i]).count;
    if (!exi_reserve(&c->spots, &c->spot_room, spots, sizeof *c->spots) ||
        !exi_reserve(&c->ring, &c->ring_room, spots, sizeof *c->ring))
        return false;
    lay_out(c);
    add_rim(c);
    for (size_t i = 0; i < count; i++) {
        const exi_outline outline = exi_polygon_outline(c->polygons, (uint32_t)parts[i]);
        for (uint32_t k = 0; k < outline.count; k++)
            spot_for(c, &outline.corners[k]);
    }
    const uint32_t before = c->cut->faces.count;
    for (size_t i = 0; i < count; i++) {
        make_ring(c, exi_polygon_outline(c->polygons, (uint32_t)parts[i]));
        if (!clip_ears(c, (uint32_t)parts[i]))
            return false;
    }
    if (c->cut->faces.count > before)
        return true;
    /* Merging left nothing of any part. */
    make_ring(c, exi_polygon_outline(c->polygons, c->face));
    return clip_ears(c, (uint32_t)parts[0]);
}

bool exi_faces_cut(const exi_faces *faces, const exi_graph *graph, const exi_polygons *polygons,
                   const uint32_t *parts, size_t part_count, exi_cut_faces *cut)
{
    *cut = (exi_cut_faces){0};
    cutter c = {.faces = faces, .graph = graph, .polygons = polygons, .cut = cut};
    uint64_t *order = exi_alloc(part_count, sizeof *order);
    bool ok = order && exi_edge_points_find(graph, polygons, parts, part_count, &c.points);
    for (size_t i = 0; ok && i < part_count; i++)
        order[i] = exi_sort_word(exi_polygon_outline(polygons, parts[i]).face, parts[i]);
    if (ok)
        exi_sort_words(order, part_count);
    for (size_t first = 0, end = 0; ok && c.face < faces->count; c.face++, first = end) {
        while (end < part_count && order[end] >> 32 == c.face)
            end++;
        const uint64_t whole = c.face;
        ok = end > first ? cut_face(&c, &order[first], end - first) : cut_face(&c, &whole, 1);
    }
    exi_edge_points_free(&c.points);
    free(order);
    free(c.spots);
    free(c.ring);
    return ok;
}

void exi_cut_faces_free(exi_cut_faces *cut)
{
    exi_faces_free(&cut->faces);
    free(cut->descents);
    cut->descents = NULL;
}
