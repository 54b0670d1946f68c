#include "engine/atlas/given.h"

#include "base/memory.h"
#include "engine/atlas/build.h"
#include "engine/atlas/graph.h"
#include "engine/raster/raster.h"
#include "engine/scene/object_list.h"

/* Exporters round, and quantise to 16 bits: coordinates this close count as equal. */
static const float UV_ROUNDING = 2e-5f;

/* And they may stray this far off the page, a tenth of a texel at the usual resolution. */
static const float OFF_PAGE = 1e-4f;

/* Objects have pages of their own if most reach over this share of the page, and together they
 * cover it this many times. That is judged on a grid of this side. */
static const float OWN_PAGE_SPAN = 0.7f, OWN_PAGE_LAYERS = 1.25f;
enum {
    LAYER_GRID = 256
};

/* Marks a texel that has been counted as an overlap. */
static const uint32_t CONTESTED = EXI_NONE - 1;

typedef struct overlaps {
    uint32_t side, object;
    uint32_t *owners; /* for each texel: an object, EXI_NONE or CONTESTED */
    double *shares;   /* for each object */
    uint64_t count;
} overlaps;

static exi_status copy_object(const exi_scene *scene, const exi_object *object, exi_error *error,
                              exi_atlas *atlas)
{
    for (uint32_t i = 0, t = object->first_triangle; i < object->triangle_count; i++, t++) {
        const bool mapped = exi_scene_is_mapped(scene, t);
        if (mapped && !object->lightmap_uvs)
            return exi_fail_at(error, EXI_ERROR_INPUT, scene->name, 0,
                               "mesh \"%s\" has no lightmap coordinates to keep; give it some, "
                               "let it only cast shadows, or let the bake make an atlas",
                               object->name);
        for (int corner = 0; corner < 3 && object->lightmap_uvs; corner++) {
            const exi_vec2 uv =
                object->lightmap_uvs[scene->triangles[t].vertex[corner] - object->first_vertex];
            if (fabsf(uv.x - 0.5f) <= 0.5f + OFF_PAGE && fabsf(uv.y - 0.5f) <= 0.5f + OFF_PAGE)
                atlas->uvs[t][corner] = uv;
            else if (mapped)
                return exi_fail_at(error, EXI_ERROR_INPUT, scene->name, 0,
                                   "mesh \"%s\": triangle %u has the lightmap coordinates "
                                   "(%g, %g), which lie outside 0..1",
                                   object->name, i, uv.x, uv.y);
        }
    }
    return EXI_OK;
}

static bool same_uv(exi_vec2 a, exi_vec2 b)
{
    return fabsf(a.x - b.x) <= UV_ROUNDING && fabsf(a.y - b.y) <= UV_ROUNDING;
}

/* Whether the coordinates run on over a link. At a T-junction only one end is shared. */
static bool runs_on(const exi_atlas *atlas, uint32_t triangle, const exi_link *link)
{
    const exi_vec2 *ours = atlas->uvs[triangle], *theirs = atlas->uvs[link->triangle];
    const int ends = same_uv(ours[link->edge], theirs[(link->neighbour_edge + 1) % 3]) +
                     same_uv(ours[(link->edge + 1) % 3], theirs[link->neighbour_edge]);
    return ends >= (link->partial ? 1 : 2);
}

static void flood_chart(const exi_graph *graph, uint32_t seed, uint32_t *stack, exi_atlas *atlas)
{
    size_t depth = 0;
    stack[depth++] = seed;
    atlas->chart[seed] = atlas->chart_count++;
    while (depth > 0) {
        const uint32_t t = stack[--depth];
        atlas->borders[t] = 7;
        for (uint32_t i = graph->first_link[t]; i < graph->first_link[t + 1]; i++) {
            const exi_link *link = &graph->links[i];
            if (!runs_on(atlas, t, link))
                continue;
            if (!link->partial)
                atlas->borders[t] &= (uint8_t) ~(1u << link->edge);
            if (atlas->chart[link->triangle] == EXI_NONE) {
                atlas->chart[link->triangle] = atlas->chart[seed];
                stack[depth++] = link->triangle;
            }
        }
    }
}

static exi_status find_charts(const exi_scene *scene, exi_job *job, exi_atlas *atlas)
{
    exi_graph graph;
    uint32_t *stack = exi_alloc(scene->triangle_count, sizeof *stack);
    const bool ok = exi_graph_build(scene, NULL, &graph) && stack;
    for (uint32_t t = 0; t < scene->triangle_count; t++)
        atlas->chart[t] = EXI_NONE;
    for (uint32_t t = 0; ok && t < scene->triangle_count; t++)
        if (atlas->chart[t] == EXI_NONE && exi_scene_is_mapped(scene, t))
            flood_chart(&graph, t, stack, atlas);
    exi_graph_free(&graph);
    free(stack);
    return ok ? EXI_OK : exi_fail_memory(job->error);
}

static exi_status measure(const exi_scene *scene, exi_job *job, exi_atlas *atlas)
{
    double area = 0, on_page = 0;
    for (uint32_t t = 0; t < scene->triangle_count; t++) {
        if (atlas->chart[t] == EXI_NONE)
            continue;
        area += scene->facets[t].area;
        on_page += fabs(exi_turn(atlas->uvs[t][0], atlas->uvs[t][1], atlas->uvs[t][2])) / 2;
    }
    if (on_page == 0)
        return exi_fail_at(job->error, EXI_ERROR_INPUT, scene->name, 0,
                           "the lightmap coordinates cover no area");
    atlas->coverage = fmin(on_page, 1);
    atlas->texel_size = sqrt(area / on_page) / atlas->resolution;
    return EXI_OK;
}

static void claim_span(void *context, int32_t y, int32_t x0, int32_t x1)
{
    overlaps *o = context;
    uint32_t *row = &o->owners[(size_t)y * o->side];
    for (int32_t x = x0; x < x1; x++) {
        if (row[x] == EXI_NONE) {
            row[x] = o->object;
            continue;
        }
        o->shares[o->object]++;
        if (row[x] != CONTESTED) {
            o->shares[row[x]]++;
            o->count++;
            row[x] = CONTESTED;
        }
    }
}

static exi_status count_overlaps(const exi_scene *scene, exi_job *job, exi_atlas *atlas)
{
    const size_t count = (size_t)atlas->resolution * atlas->resolution;
    overlaps o = {.side = atlas->resolution,
                  .owners = exi_alloc(count, sizeof *o.owners),
                  .shares = exi_alloc_zero(scene->object_count, sizeof *o.shares)};
    const bool ok = o.owners && o.shares;
    for (size_t i = 0; ok && i < count; i++)
        o.owners[i] = EXI_NONE;
    const exi_rect page = {0, 0, (int32_t)o.side, (int32_t)o.side};
    for (uint32_t t = 0; ok && t < scene->triangle_count; t++) {
        exi_vec2 corner[3];
        exi_atlas_corners(atlas, t, corner);
        o.object = scene->triangles[t].object;
        if (atlas->chart[t] != EXI_NONE)
            exi_raster_triangle(corner, 0, page, claim_span, &o);
    }
    atlas->overlapping_texels = o.count;
    if (o.count > 0)
        exi_job_warn(job,
                     "the lightmap coordinates overlap on %.0f texels, in %s; each of those "
                     "holds the light of only one face",
                     (double)o.count, exi_list_objects(scene, o.shares).names);
    free(o.owners);
    free(o.shares);
    return ok ? EXI_OK : exi_fail_memory(job->error);
}

typedef struct layering {
    uint32_t *owners, square; /* for each texel, the last square on it, from 1 */
    uint32_t covered, claims;
} layering;

static void layer_span(void *context, int32_t y, int32_t x0, int32_t x1)
{
    layering *l = context;
    uint32_t *row = &l->owners[(size_t)y * LAYER_GRID];
    for (int32_t x = x0; x < x1; x++) {
        l->covered += row[x] == 0;
        l->claims += row[x] != l->square;
        row[x] = l->square;
    }
}

/* `owners` starts as zeros. */
static bool have_own_pages(const exi_squares *squares, const exi_atlas *atlas, uint32_t *owners)
{
    layering l = {.square = 1};
    l.owners = owners;
    uint32_t wide = 0;
    for (; l.square <= squares->count; l.square++) {
        const exi_square *square = &squares->items[l.square - 1];
        exi_vec2 low = {1, 1}, high = {0, 0};
        for (uint32_t i = 0, t = square->first_triangle; i < square->triangle_count; i++, t++) {
            if (atlas->chart[t] == EXI_NONE)
                continue;
            exi_vec2 corner[3];
            for (int k = 0; k < 3; k++) {
                const exi_vec2 uv = atlas->uvs[t][k];
                low = (exi_vec2){exi_min(low.x, uv.x), exi_min(low.y, uv.y)};
                high = (exi_vec2){exi_max(high.x, uv.x), exi_max(high.y, uv.y)};
                corner[k] = (exi_vec2){uv.x * LAYER_GRID, uv.y * LAYER_GRID};
            }
            exi_raster_triangle(corner, 0, (exi_rect){0, 0, LAYER_GRID, LAYER_GRID}, layer_span,
                                &l);
        }
        wide += exi_max(high.x - low.x, high.y - low.y) > OWN_PAGE_SPAN;
    }
    return 2 * wide > squares->count && (float)l.claims > OWN_PAGE_LAYERS * (float)l.covered;
}

/* Numbers each square's charts from 0. `numbers` is scratch space for each chart. */
static void number_charts(exi_squares *squares, uint32_t *numbers)
{
    uint32_t *chart = squares->inner.chart;
    for (exi_square *square = squares->items; square < squares->items + squares->count; square++) {
        const uint32_t first = square->first_triangle, end = first + square->triangle_count;
        square->least[0] = square->least[1] = 1;
        for (uint32_t t = first; t < end; t++)
            if (chart[t] != EXI_NONE)
                numbers[chart[t]] = EXI_NONE;
        for (uint32_t t = first; t < end; t++) {
            if (chart[t] == EXI_NONE)
                continue;
            if (numbers[chart[t]] == EXI_NONE)
                numbers[chart[t]] = square->chart_count++;
            chart[t] = numbers[chart[t]];
        }
    }
}

static exi_status pack_if_needed(const exi_scene *scene, bool instances, exi_job *job,
                                 exi_atlas *atlas)
{
    exi_squares squares = {0};
    uint32_t *scratch =
        exi_alloc_zero((size_t)LAYER_GRID * LAYER_GRID + atlas->chart_count, sizeof *scratch);
    exi_status status =
        scratch && exi_squares_list(scene, &squares) ? EXI_OK : exi_fail_memory(job->error);
    if (scratch && status == EXI_OK && have_own_pages(&squares, atlas, scratch)) {
        squares.inner = *atlas;
        number_charts(&squares, scratch);
        for (uint32_t i = 0; i < squares.count; i++)
            squares.items[i].shared = instances;
        const exi_atlas_settings settings = {atlas->resolution, .squares = &squares};
        status = exi_atlas_build(scene, &settings, job, atlas);
    }
    exi_squares_free(&squares);
    free(scratch);
    return status;
}

exi_status exi_atlas_keep(const exi_scene *scene, uint32_t resolution, bool instances, exi_job *job,
                          exi_atlas *atlas)
{
    exi_status status = exi_atlas_blank(scene, NULL, atlas) ? EXI_OK : exi_fail_memory(job->error);
    atlas->resolution = resolution;
    atlas->page_count = 1;
    for (uint32_t i = 0; status == EXI_OK && i < scene->object_count; i++)
        status = copy_object(scene, &scene->objects[i], job->error, atlas);
    if (status == EXI_OK)
        status = find_charts(scene, job, atlas);
    if (status == EXI_OK)
        status = measure(scene, job, atlas);
    if (status == EXI_OK)
        status = pack_if_needed(scene, instances, job, atlas);
    if (status == EXI_OK)
        status = count_overlaps(scene, job, atlas);
    if (status != EXI_OK)
        exi_atlas_free(atlas);
    return status;
}
