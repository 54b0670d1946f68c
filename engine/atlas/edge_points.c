#include "engine/atlas/edge_points.h"

#include "base/memory.h"
#include "engine/atlas/faces.h"

/* Well clear of the welding tolerance, and of the steps of a face's corners. */
float exi_merging_distance(const exi_graph *graph, float length)
{
    return exi_max(3 * graph->tolerance, (float)(16 / EXI_FACE_STEPS) * length);
}

int exi_edge_of(const exi_weights *point)
{
    int edge = -1, zeros = 0;
    for (int i = 0; i < 3; i++)
        if (point->of[i] == 0) {
            edge = (i + 1) % 3;
            zeros++;
        }
    return zeros == 1 ? edge : -1;
}

static int compare_points(const void *left, const void *right)
{
    const exi_edge_point *a = left, *b = right;
    if (a->low != b->low)
        return a->low < b->low ? -1 : 1;
    if (a->high != b->high)
        return a->high < b->high ? -1 : 1;
    return (a->along > b->along) - (a->along < b->along);
}

/* Drops the points that all but coincide with the one before, or with an end. */
static void merge_points(const exi_graph *graph, size_t count, exi_edge_points *points)
{
    const exi_vec3 *positions = graph->scene->positions;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const exi_edge_point p = points->items[i];
        const exi_edge_point *last = kept ? &points->items[kept - 1] : NULL;
        const float before = last && last->low == p.low && last->high == p.high ? last->along : 0;
        const float length = exi_distance(positions[p.low], positions[p.high]);
        if (exi_min(p.along - before, 1 - p.along) * length > exi_merging_distance(graph, length)) {
            points->items[kept++] = p;
            points->first[p.low + 1]++;
        }
    }
    for (uint32_t v = 0; v < graph->scene->vertex_count; v++)
        points->first[v + 1] += points->first[v];
}

bool exi_edge_points_find(const exi_graph *graph, const exi_polygons *polygons,
                          const uint32_t *parts, size_t part_count, exi_edge_points *points)
{
    size_t count = 0;
    for (size_t i = 0; i < part_count; i++)
        count += exi_polygon_outline(polygons, parts[i]).count;
    points->items = exi_alloc(count, sizeof *points->items);
    points->first = exi_alloc_zero((size_t)graph->scene->vertex_count + 1, sizeof *points->first);
    if (!points->items || !points->first)
        return false;
    count = 0;
    for (size_t i = 0; i < part_count; i++) {
        const exi_outline outline = exi_polygon_outline(polygons, parts[i]);
        for (const exi_weights *p = outline.corners; p < outline.corners + outline.count; p++) {
            const int edge = exi_edge_of(p);
            if (edge < 0)
                continue;
            const uint32_t *vertices = graph->vertices[outline.face];
            const int high = vertices[edge] > vertices[(edge + 1) % 3] ? edge : (edge + 1) % 3;
            const int low = high == edge ? (edge + 1) % 3 : edge;
            points->items[count++] =
                (exi_edge_point){vertices[low], vertices[high],
                                 (float)(round(p->of[high] * EXI_FACE_STEPS) / EXI_FACE_STEPS)};
        }
    }
    qsort(points->items, count, sizeof *points->items, compare_points);
    merge_points(graph, count, points);
    return true;
}

void exi_edge_points_free(exi_edge_points *points)
{
    free(points->items);
    free(points->first);
    *points = (exi_edge_points){0};
}

uint32_t exi_points_on_edge(const exi_edge_points *points, const uint32_t vertices[3], int edge,
                            const exi_edge_point **first)
{
    const uint32_t a = vertices[edge], b = vertices[(edge + 1) % 3];
    const uint32_t low = a < b ? a : b, high = a < b ? b : a, end = points->first[low + 1];
    uint32_t from = points->first[low], count = 0;
    while (from < end && points->items[from].high != high)
        from++;
    while (from + count < end && points->items[from + count].high == high)
        count++;
    *first = &points->items[from];
    return count;
}
