/* A sheet is a set of linked double-sided triangles that has a rim. Its back is open if rays from
 * there get clear of the sheet itself, and find the sky or the front of something. From inside a
 * box that merely has no bottom, they never leave the box. */
#include "engine/atlas/backs.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/random.h"
#include "engine/atlas/graph.h"

#include <float.h>

enum {
    FEWEST_RAYS = 24, /* for a sheet; it gets more with its share of the scene's area */
    MOST_RAYS = 2048,
    RAYS_A_SCENE = 1 << 17,
    SHEETS_A_TASK = 256
};

/* A ray is clear of a sheet once it is this share of the sheet's size outside its box, so the gap
 * behind a poster does not count. */
static const float CLEARANCE = 0.02f;

/* So many of the rays must be clear. Fewer may have slipped through a crack. */
static const float OPEN_SHARE = 0.01f, FEWEST_OPEN = 2;

typedef struct sheet {
    uint32_t first, count; /* in the list of triangles */
    bool has_rim;
} sheet;

typedef struct sheets {
    const exi_tracer *tracer;
    const exi_scene *scene;
    uint32_t *triangles;
    sheet *items;
    uint32_t count;
    bool *backs;
} sheets;

static bool is_two_sided(const exi_scene *scene, uint32_t triangle)
{
    return exi_scene_is_mapped(scene, triangle) && !scene->facets[triangle].backed &&
           exi_scene_material(scene, triangle)->double_sided;
}

/* Marks each triangle in `backs` as it is listed. */
static void find_sheets(const exi_graph *graph, sheets *s)
{
    uint32_t listed = 0;
    for (uint32_t seed = 0; seed < s->scene->triangle_count; seed++) {
        if (s->backs[seed] || !is_two_sided(s->scene, seed))
            continue;
        sheet found = {.first = listed};
        s->backs[s->triangles[listed++] = seed] = true;
        for (; found.first + found.count < listed; found.count++) {
            const uint32_t t = s->triangles[found.first + found.count];
            unsigned linked = 0;
            for (uint32_t i = graph->first_link[t]; i < graph->first_link[t + 1]; i++) {
                const uint32_t other = graph->links[i].triangle;
                linked |= 1u << graph->links[i].edge;
                if (!s->backs[other] && is_two_sided(s->scene, other))
                    s->backs[s->triangles[listed++] = other] = true;
            }
            found.has_rim |= linked != 7;
        }
        s->items[s->count++] = found;
    }
}

static bool is_open(const sheets *s, const sheet *one)
{
    const exi_scene *scene = s->scene;
    const uint32_t *triangles = &s->triangles[one->first];
    exi_vec3 low = exi_scene_corner(scene, triangles[0], 0), high = low;
    double area = 0;
    for (uint32_t i = 0; i < one->count; i++) {
        area += scene->facets[triangles[i]].area;
        for (int corner = 0; corner < 3; corner++) {
            low = exi_min3(low, exi_scene_corner(scene, triangles[i], corner));
            high = exi_max3(high, exi_scene_corner(scene, triangles[i], corner));
        }
    }
    const uint32_t rays = (uint32_t)fmin(
        FEWEST_RAYS + one->count / 4.0 + RAYS_A_SCENE * area / scene->area, MOST_RAYS);
    float wanted = exi_max(OPEN_SHARE * (float)rays, FEWEST_OPEN);
    const exi_tracer *tracer =
        exi_tracer_for_level(s->tracer, exi_scene_level(scene, triangles[0]));
    double passed = 0;
    for (uint32_t ray = 0, i = 0; ray < rays && wanted > 0; ray++) {
        while (i + 1 < one->count &&
               passed + scene->facets[triangles[i]].area < (ray + 0.5) / rays * area)
            passed += scene->facets[triangles[i++]].area;
        const exi_facet *facet = &scene->facets[triangles[i]];
        const exi_vec2 at = exi_sample_triangle(exi_sample_2d(exi_subseed(1, ray), 0));
        const exi_vec2 aim = exi_sample_2d(exi_subseed(0, triangles[0]), ray);
        const exi_vec3 from =
            exi_add_scaled(exi_scene_point(scene, triangles[i], at), facet->normal, -facet->offset);
        const exi_vec3 way = exi_around(exi_scale(facet->normal, -1), sqrtf(1 - aim.x), aim.y);
        const exi_hit hit = exi_trace(tracer, from, way, FLT_MAX);
        if (hit.side == EXI_NONE) {
            wanted--;
            continue;
        }
        const exi_vec3 end = exi_add_scaled(from, way, hit.t);
        const float outside = exi_largest(exi_max3(exi_sub(low, end), exi_sub(end, high)));
        if (hit.side % 2 == 0 && outside > CLEARANCE * exi_distance(low, high))
            wanted--;
    }
    return wanted <= 0;
}

static bool try_sheets(void *context, exi_range range)
{
    const sheets *s = context;
    for (const sheet *one = &s->items[range.begin]; one < &s->items[range.end]; one++) {
        const bool open = one->has_rim && is_open(s, one);
        for (uint32_t i = 0; i < one->count; i++)
            s->backs[s->triangles[one->first + i]] = open;
    }
    return true;
}

exi_status exi_find_open_backs(const exi_tracer *tracer, exi_job *job, bool **backs)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    *backs = NULL;
    uint32_t count = 0;
    for (uint32_t t = 0; t < scene->triangle_count; t++)
        count += is_two_sided(scene, t);
    if (count == 0)
        return EXI_OK;
    sheets s = {tracer, scene, exi_alloc(count, sizeof *s.triangles),
                exi_alloc(count, sizeof *s.items),
                .backs = exi_alloc_zero(scene->triangle_count, sizeof *s.backs)};
    exi_graph graph;
    const bool ok = exi_graph_build(scene, NULL, &graph) && s.triangles && s.items && s.backs;
    if (ok)
        find_sheets(&graph, &s);
    exi_graph_free(&graph);
    const exi_status status = ok ? exi_parallel_quiet(job, s.count, SHEETS_A_TASK, try_sheets, &s)
                                 : exi_fail_memory(job->error);
    for (uint32_t t = 0; ok && status == EXI_OK && t < scene->triangle_count; t++)
        *backs = s.backs[t] ? s.backs : *backs;
    if (!*backs)
        free(s.backs);
    free(s.triangles);
    free(s.items);
    return status;
}
