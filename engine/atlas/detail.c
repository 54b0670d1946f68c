#include "engine/atlas/detail.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/sort.h"

#include <float.h>

/* In texels: a region is narrow below the first width, and a chart a crumb below the second. */
static const float NARROW_WIDTH = 0.2f, CRUMB_LENGTH = 0.5f;

/* Crumbs share a chart if they lie in one cell of a grid with this spacing, in texels. */
static const float CRUMB_CELL = 1.5f;

/* Each crumb keeps this share of its place free, so that rounding cannot make two overlap. */
static const float CRUMB_GAP = 0.05f;

typedef struct region {
    uint32_t parent;
    float area, perimeter, density;
} region;

typedef struct crumb {
    uint64_t cell;
    exi_chart chart;
} crumb;

static uint32_t root_of(region *regions, uint32_t at)
{
    while (regions[at].parent != at)
        at = regions[at].parent = regions[regions[at].parent].parent;
    return at;
}

bool exi_find_narrow(const exi_graph *graph, const exi_chart_settings *settings, bool *narrow)
{
    const uint32_t count = graph->scene->triangle_count;
    region *regions = exi_alloc(count, sizeof *regions);
    if (!regions)
        return false;
    for (uint32_t t = 0; t < count; t++) {
        region *ours = &regions[t];
        *ours = (region){t, graph->scene->facets[t].area, 0, exi_density_of(settings, t)};
        unsigned inner = 0;
        for (uint32_t i = graph->first_link[t]; i < graph->first_link[t + 1]; i++) {
            const exi_link *link = &graph->links[i];
            if (link->hard)
                continue;
            inner |= 1u << link->edge;
            const uint32_t root = link->triangle < t ? root_of(regions, link->triangle) : t;
            if (root == t)
                continue;
            ours->area += regions[root].area;
            ours->perimeter += regions[root].perimeter;
            ours->density = exi_max(ours->density, regions[root].density);
            regions[root].parent = t;
        }
        for (int edge = 0; edge < 3; edge++)
            if (!(inner >> edge & 1))
                ours->perimeter += exi_graph_edge_length(graph, t, edge);
    }
    /* Twice the area over the perimeter is a strip's width. */
    for (uint32_t t = 0; t < count; t++) {
        const region *r = &regions[root_of(regions, t)];
        narrow[t] = 2 * r->area * r->density < NARROW_WIDTH * settings->texel * r->perimeter;
    }
    free(regions);
    return true;
}

/* A hash of the chart's place, of the axis that it faces most, and of its density's octave. */
static uint64_t cell_of(const exi_graph *graph, const exi_chart_settings *settings,
                        const uint32_t *triangles, uint32_t count)
{
    exi_vec3 normal = exi_v3(0, 0, 0);
    float density = 0;
    for (uint32_t i = 0; i < count; i++) {
        const exi_facet *facet = &graph->scene->facets[triangles[i]];
        normal = exi_add_scaled(normal, facet->normal, facet->area);
        density = exi_max(density, exi_density_of(settings, triangles[i]));
    }
    int facing = 0, octave = ilogbf(density);
    for (int axis = 1; axis < 3; axis++)
        if (fabsf(exi_axis(normal, axis)) > fabsf(exi_axis(normal, facing)))
            facing = axis;
    uint64_t key =
        exi_subseed((uint64_t)octave, 2 * (uint64_t)facing + (exi_axis(normal, facing) < 0));
    const exi_vec3 p = exi_scale(exi_graph_corner(graph, triangles[0], 0),
                                 ldexpf(1, octave) / (CRUMB_CELL * settings->texel));
    for (int axis = 0; axis < 3; axis++)
        key = exi_subseed(key, exi_float_key(floorf(exi_axis(p, axis))));
    return key;
}

/* By cell, then the tallest first. */
static int compare_crumbs(const void *left, const void *right)
{
    const crumb *a = left, *b = right;
    if (a->cell != b->cell)
        return a->cell < b->cell ? -1 : 1;
    if (a->chart.size.y != b->chart.size.y)
        return a->chart.size.y > b->chart.size.y ? -1 : 1;
    return (a->chart.first > b->chart.first) - (a->chart.first < b->chart.first);
}

/* Lays crumbs out on shelves, as one chart no larger than the largest of them. They keep their
 * sizes relative to one another, within limits that leave room for a float's digits. */
static exi_chart shelve(const exi_charts *charts, const crumb *crumbs, uint32_t count)
{
    const float least_side = 1.0f / 16;
    float longest = FLT_MIN, area = 0;
    for (uint32_t i = 0; i < count; i++)
        longest = exi_max(longest, crumbs[i].chart.size.x);
    for (uint32_t i = 0; i < count; i++)
        area += exi_max(crumbs[i].chart.size.x / longest, least_side) *
                exi_max(crumbs[i].chart.size.y / longest, least_side);
    const float width = exi_max(sqrtf(area), 1);

    exi_vec2 at = {0, 0};
    float height = 0;
    for (uint32_t i = 0; i < count; i++) {
        const exi_chart *chart = &crumbs[i].chart;
        const exi_vec2 size = {exi_clamp(chart->size.x / longest, least_side, 1),
                               exi_max(chart->size.y / longest, least_side)};
        if (at.x + size.x > width)
            at = (exi_vec2){0, height};
        for (uint32_t m = 0; m < chart->count; m++)
            for (int corner = 0; corner < 3; corner++) {
                exi_vec2 *p = &charts->flat[charts->triangles[chart->first + m]][corner];
                *p = (exi_vec2){(at.x + p->x * size.x * (1 - CRUMB_GAP)) / width,
                                at.y + p->y * size.y * (1 - CRUMB_GAP)};
            }
        at.x += size.x;
        height = exi_max(height, at.y + size.y);
    }
    for (const crumb *c = crumbs; c < crumbs + count; c++)
        for (uint32_t m = 0; m < c->chart.count; m++)
            for (int corner = 0; corner < 3; corner++)
                charts->flat[charts->triangles[c->chart.first + m]][corner].y /= height;
    return (exi_chart){.size = {longest, longest}, .fill = 1};
}

/* Lists the triangles of `from` as the next ones of the chart `to`. */
static void append(const exi_charts *charts, const exi_chart *from, uint32_t *triangles,
                   exi_chart *to)
{
    memcpy(&triangles[to->first + to->count], &charts->triangles[from->first],
           from->count * sizeof *triangles);
    to->count += from->count;
}

bool exi_gather_crumbs(const exi_graph *graph, const exi_chart_settings *settings,
                       exi_charts *charts)
{
    crumb *crumbs = exi_alloc(charts->count, sizeof *crumbs);
    uint32_t *triangles = exi_alloc(graph->scene->triangle_count, sizeof *triangles);
    if (!crumbs || !triangles) {
        free(crumbs);
        free(triangles);
        return false;
    }
    uint32_t crumb_count = 0, kept = 0, listed = 0;
    for (uint32_t i = 0; i < charts->count; i++) {
        const exi_chart chart = charts->items[i];
        if (chart.size.x < CRUMB_LENGTH * settings->texel) {
            crumbs[crumb_count++] = (crumb){
                cell_of(graph, settings, &charts->triangles[chart.first], chart.count), chart};
            continue;
        }
        charts->items[kept] =
            (exi_chart){listed, 0, chart.size, chart.fill, .density = chart.density};
        append(charts, &chart, triangles, &charts->items[kept++]);
        listed += chart.count;
    }
    qsort(crumbs, crumb_count, sizeof *crumbs, compare_crumbs);
    for (uint32_t begin = 0, end = 0; begin < crumb_count; begin = end) {
        while (end < crumb_count && crumbs[end].cell == crumbs[begin].cell)
            end++;
        exi_chart *chart = &charts->items[kept++];
        *chart =
            end - begin > 1 ? shelve(charts, &crumbs[begin], end - begin) : crumbs[begin].chart;
        chart->first = listed;
        chart->count = 0;
        for (uint32_t i = begin; i < end; i++)
            append(charts, &crumbs[i].chart, triangles, chart);
        listed += chart->count;
    }
    free(crumbs);
    free(charts->triangles);
    charts->triangles = triangles;
    charts->count = kept;
    return true;
}
