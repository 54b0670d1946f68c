#include "engine/atlas/subdivide.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/sort.h"
#include "engine/atlas/cut.h"
#include "engine/atlas/zones.h"

#include <float.h>
#include <string.h>

enum {
    MOST_TRIES = 3 /* the triangles that a cut adds are known only roughly until it is made */
};

/* Zones reckon with about this share of the triangles that their cuts add. */
static const double FIRST_TRY = 0.86;

/* A zone that is kept, and becomes a chart. */
typedef struct leaf {
    uint32_t zone, chart;
} leaf;

typedef struct division {
    const exi_surface *surface;
    const exi_charts *old;
    exi_zones zones;
    leaf *leaves;
    uint32_t leaf_count;
    uint32_t *leaf_of; /* for each polygon that is kept; EXI_NONE for a face without a chart */
    exi_cut_faces cut;
} division;

static void list_leaves(division *d)
{
    for (d->leaf_count = 0; d->leaf_count < d->old->count; d->leaf_count++)
        d->leaves[d->leaf_count] = (leaf){d->leaf_count, d->leaf_count};
    for (uint32_t i = 0; i < d->leaf_count; i++)
        while (d->zones.items[d->leaves[i].zone].worth > 0) {
            d->leaves[i].zone = d->zones.items[d->leaves[i].zone].halves;
            d->leaves[d->leaf_count++] = (leaf){d->leaves[i].zone + 1, d->leaves[i].chart};
        }
}

static bool cut_leaves(division *d)
{
    const exi_polygons *polygons = &d->zones.polygons;
    uint32_t *parts = exi_alloc(polygons->part_count, sizeof *parts);
    if (!parts)
        return false;
    list_leaves(d);
    memset(d->leaf_of, 0xff, polygons->face_count * sizeof *d->leaf_of);
    size_t count = 0;
    for (uint32_t i = 0; i < d->leaf_count; i++) {
        const exi_zone *zone = &d->zones.items[d->leaves[i].zone];
        for (uint32_t k = 0; k < zone->count; k++) {
            const uint32_t polygon = d->zones.listed[zone->first + k];
            d->leaf_of[polygon] = i;
            if (polygon >= polygons->face_count)
                parts[count++] = polygon;
        }
    }
    exi_cut_faces_free(&d->cut);
    const bool ok =
        exi_faces_cut(&d->surface->faces, &d->surface->graph, polygons, parts, count, &d->cut);
    free(parts);
    return ok;
}

/* Summed so that both sides of an edge get the same bits. */
static exi_vec2 flat_at(const exi_vec2 flat[3], exi_vec2 at)
{
    const double rest = 1 - (double)at.x - at.y;
    return (exi_vec2){
        (float)(rest * flat[0].x + (double)at.x * flat[1].x + (double)at.y * flat[2].x),
        (float)(rest * flat[0].y + (double)at.x * flat[1].y + (double)at.y * flat[2].y)};
}

static void list_faces(const division *d, exi_charts *charts)
{
    const exi_descent *descents = d->cut.descents;
    for (uint32_t face = 0; face < d->cut.faces.count; face++)
        if (d->leaf_of[descents[face].polygon] != EXI_NONE)
            charts->items[d->leaf_of[descents[face].polygon]].count++;
    for (uint32_t i = 0, first = 0; i < d->leaf_count; i++) {
        charts->items[i].first = first;
        first += charts->items[i].count;
        charts->items[i].count = 0;
    }
    for (uint32_t face = 0; face < d->cut.faces.count; face++) {
        const exi_descent *descent = &descents[face];
        if (d->leaf_of[descent->polygon] == EXI_NONE)
            continue;
        exi_chart *chart = &charts->items[d->leaf_of[descent->polygon]];
        charts->triangles[chart->first + chart->count++] = face;
        charts->borders[face] = d->old->borders[descent->parent];
        for (int i = 0; i < 3; i++)
            charts->flat[face][i] = flat_at(d->old->flat[descent->parent], descent->corner[i]);
    }
}

static uint64_t point_key(exi_vec2 point)
{
    return exi_sort_word(exi_float_key(point.x), exi_float_key(point.y));
}

/* An edge is on the outline unless another runs back along it. */
static bool find_borders(exi_charts *charts, const exi_chart *chart)
{
    size_t size = 16;
    while (size < 6 * (size_t)chart->count)
        size *= 2;
    struct {
        uint64_t from, to;
    } *edges = exi_alloc_zero(size, sizeof *edges);
    for (int pass = 0; edges && pass < 2; pass++)
        for (uint32_t i = 0; i < 3 * chart->count; i++) {
            const uint32_t face = charts->triangles[chart->first + i / 3];
            const uint64_t from = point_key(charts->flat[face][(i + (uint32_t)pass) % 3]);
            const uint64_t to = point_key(charts->flat[face][(i + 1 - (uint32_t)pass) % 3]);
            size_t slot = exi_subseed(from, to) & (size - 1);
            while (edges[slot].from && (edges[slot].from != from || edges[slot].to != to))
                slot = (slot + 1) & (size - 1);
            if (pass == 0) {
                edges[slot].from = from;
                edges[slot].to = to;
                charts->borders[face] = 0;
            } else if (!edges[slot].from) {
                charts->borders[face] |= (uint8_t)(1u << i % 3);
            }
        }
    const bool ok = edges != NULL;
    free(edges);
    return ok;
}

/* Gives a zone a rectangle of its own, with the longer side along x. */
static void frame(const exi_chart *old, const exi_zone *zone, exi_charts *charts, exi_chart *chart)
{
    const uint32_t *faces = &charts->triangles[chart->first];
    exi_vec2 low = {FLT_MAX, FLT_MAX}, high = {-FLT_MAX, -FLT_MAX};
    for (uint32_t i = 0; i < 3 * chart->count; i++) {
        const exi_vec2 p = charts->flat[faces[i / 3]][i % 3];
        low = (exi_vec2){exi_min(low.x, p.x), exi_min(low.y, p.y)};
        high = (exi_vec2){exi_max(high.x, p.x), exi_max(high.y, p.y)};
    }
    const exi_vec2 span = {exi_max(high.x - low.x, FLT_MIN), exi_max(high.y - low.y, FLT_MIN)};
    const float scale = zone->density / old->density, stretch = sqrtf(zone->aspect);
    const exi_vec2 size = {span.x * old->size.x * scale * stretch,
                           span.y * old->size.y * scale / stretch};
    const bool turned = size.y > size.x;
    double fill = 0;
    for (uint32_t m = 0; m < chart->count; m++) {
        exi_vec2 *flat = charts->flat[faces[m]];
        for (int i = 0; i < 3; i++) {
            const exi_vec2 p = {(flat[i].x - low.x) / span.x, (flat[i].y - low.y) / span.y};
            flat[i] = turned ? (exi_vec2){p.y, 1 - p.x} : p;
        }
        fill += exi_turn(flat[0], flat[1], flat[2]) / 2;
    }
    chart->size = turned ? (exi_vec2){size.y, size.x} : size;
    chart->fill = (float)fmin(fill, 1);
    chart->density = zone->density;
}

static bool make_charts(const division *d, exi_charts *charts)
{
    const uint32_t count = d->cut.faces.count;
    *charts = (exi_charts){.items = exi_alloc(d->leaf_count, sizeof *charts->items),
                           .triangles = exi_alloc(count, sizeof *charts->triangles),
                           .flat = exi_alloc_zero(count, sizeof *charts->flat),
                           .borders = exi_alloc_zero(count, sizeof *charts->borders)};
    if (!charts->items || !charts->triangles || !charts->flat || !charts->borders)
        return false;
    for (uint32_t i = 0; i < d->leaf_count; i++) {
        charts->items[i] = d->old->items[d->leaves[i].chart];
        charts->items[i].count = 0;
    }
    list_faces(d, charts);
    for (uint32_t i = 0; i < d->leaf_count; i++) {
        const exi_chart *old = &d->old->items[d->leaves[i].chart];
        const bool is_part = d->leaves[i].zone != d->leaves[i].chart;
        exi_chart chart = charts->items[i];
        if (chart.count == 0)
            continue;
        if ((is_part || chart.count != old->count) && !find_borders(charts, &chart))
            return false;
        if (old->density > 0)
            frame(old, &d->zones.items[d->leaves[i].zone], charts, &chart);
        charts->items[charts->count++] = chart;
    }
    return true;
}

bool exi_subdivide(const exi_surface *surface, const exi_chart_settings *settings,
                   exi_charts *charts, exi_faces *faces)
{
    exi_charts old = *charts;
    *charts = (exi_charts){0};
    division d = {surface, .old = &old};
    bool ok = exi_zones_grow(surface, &old, settings, &d.zones);
    d.leaves = exi_alloc(d.zones.count, sizeof *d.leaves);
    d.leaf_of = exi_alloc(surface->faces.count + d.zones.polygons.part_count, sizeof *d.leaf_of);
    ok = ok && d.leaves && d.leaf_of;
    const double allowed = exi_surface_allowance(surface);
    double asked = FIRST_TRY * allowed;
    for (int attempt = 0; ok && attempt < MOST_TRIES; attempt++) {
        exi_zones_prune(&d.zones, asked);
        ok = cut_leaves(&d);
        const double added = (double)d.cut.faces.count - surface->faces.count;
        if (added <= allowed)
            break;
        asked *= 0.98 * allowed / added;
    }
    ok = ok && make_charts(&d, charts);
    *faces = d.cut.faces;
    free(d.cut.descents);
    free(d.leaves);
    free(d.leaf_of);
    exi_zones_free(&d.zones);
    exi_charts_free(&old);
    return ok;
}
