#include "engine/atlas/weld.h"

#include "base/memory.h"
#include "base/random.h"

#include <float.h>
#include <string.h>

/* A cell is this many tolerances wide, so that few vertices need to look into a second one. */
static const double CELL_WIDTH = 32;

/* Moves the cells' walls off the round numbers where modellers put vertices. */
static const double CELL_SHIFT = 0.381966;

/* A triangle under this many tolerances high may be turned over by welding. */
static const float HAIRLINE_HEIGHT = 2;

/* A large table is far out of the cache, so slots are fetched this many vertices early. */
enum {
    LOOK_AHEAD = 16
};

typedef struct grid {
    const exi_vec3 *positions;
    float tolerance;
    double cells_per_metre;
    uint32_t *slots; /* open addressing; a cell's vertices follow its hash */
    size_t mask;
} grid;

/* Two units in the last place of a typical coordinate in the file. A few far vertices, such as a
 * ground plane's, must not raise it, and nor must a distant origin swallow real detail. */
static float find_tolerance(const exi_scene *scene)
{
    const double outlier = 8, largest_share = 2e-4;
    double sum = 0, radius = 0, far = 0;
    for (uint32_t v = 0; v < scene->vertex_count; v++) {
        double distance = exi_length(scene->positions[v]);
        sum += distance;
        radius = distance > radius ? distance : radius;
    }
    radius = fmin(fmin(radius, scene->extent), outlier * sum / scene->vertex_count);
    for (int axis = 0; axis < 3; axis++)
        far = fmax(far, fabs(scene->origin[axis]));
    return (float)fmin(2 * FLT_EPSILON * (far + radius), largest_share * radius);
}

static int64_t cell_of(const grid *g, double coordinate)
{
    const double limit = 0x1p60;
    double cell = coordinate * g->cells_per_metre + CELL_SHIFT;
    cell = cell < -limit ? -limit : cell > limit ? limit : cell;
    return (int64_t)cell - (cell < 0);
}

static size_t slot_of(const grid *g, int64_t x, int64_t y, int64_t z)
{
    return exi_subseed(exi_subseed((uint64_t)x, (uint64_t)y), (uint64_t)z) & g->mask;
}

static size_t home_of(const grid *g, exi_vec3 p)
{
    return slot_of(g, cell_of(g, p.x), cell_of(g, p.y), cell_of(g, p.z));
}

static uint32_t find_near(const grid *g, exi_vec3 p)
{
    int64_t low[3], high[3];
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = cell_of(g, (double)exi_axis(p, axis) - g->tolerance);
        high[axis] = cell_of(g, (double)exi_axis(p, axis) + g->tolerance);
    }
    for (int64_t z = low[2]; z <= high[2]; z++)
        for (int64_t y = low[1]; y <= high[1]; y++)
            for (int64_t x = low[0]; x <= high[0]; x++)
                for (size_t s = slot_of(g, x, y, z); g->slots[s] != EXI_NONE; s = (s + 1) & g->mask)
                    if (exi_distance(g->positions[g->slots[s]], p) <= g->tolerance)
                        return g->slots[s];
    return EXI_NONE;
}

static uint32_t find_or_add(grid *g, uint32_t vertex)
{
    const exi_vec3 p = g->positions[vertex];
    uint32_t found = find_near(g, p);
    if (found != EXI_NONE)
        return found;
    size_t s = home_of(g, p);
    while (g->slots[s] != EXI_NONE)
        s = (s + 1) & g->mask;
    g->slots[s] = vertex;
    return vertex;
}

static bool is_hairline(const exi_graph *graph, uint32_t triangle)
{
    float longest = 0, shortest = FLT_MAX, area = graph->scene->facets[triangle].area;
    for (int edge = 0; edge < 3; edge++) {
        float length = exi_graph_edge_length(graph, triangle, edge);
        longest = exi_max(longest, length);
        shortest = exi_min(shortest, length);
    }
    return area > 0 && (shortest == 0 || 2 * area < HAIRLINE_HEIGHT * graph->tolerance * longest);
}

bool exi_graph_weld(exi_graph *graph)
{
    const exi_scene *scene = graph->scene;
    graph->tolerance = find_tolerance(scene);
    size_t size = 16;
    while (size < 2 * (size_t)scene->vertex_count)
        size *= 2;
    grid g = {scene->positions, graph->tolerance, 1 / (CELL_WIDTH * graph->tolerance),
              exi_alloc(size, sizeof *g.slots), size - 1};
    uint32_t *welded = exi_alloc(scene->vertex_count, sizeof *welded);
    graph->vertices = exi_alloc(scene->triangle_count, sizeof *graph->vertices);
    graph->hairline = exi_alloc(scene->triangle_count, sizeof *graph->hairline);
    const bool ok = g.slots && welded && graph->vertices && graph->hairline;
    if (ok) {
        memset(g.slots, 0xff, size * sizeof *g.slots);
        for (uint32_t v = 0; v < scene->vertex_count; v++) {
            if (v + LOOK_AHEAD < scene->vertex_count)
                __builtin_prefetch(&g.slots[home_of(&g, scene->positions[v + LOOK_AHEAD])]);
            welded[v] = find_or_add(&g, v);
        }
        for (uint32_t t = 0; t < scene->triangle_count; t++) {
            for (int corner = 0; corner < 3; corner++)
                graph->vertices[t][corner] = welded[scene->triangles[t].vertex[corner]];
            graph->hairline[t] = is_hairline(graph, t);
        }
    }
    free(g.slots);
    free(welded);
    return ok;
}
