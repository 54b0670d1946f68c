/* Pairing the triangles' edges. An edge is numbered 3 x its triangle + the corner it starts at. */
#include "engine/atlas/graph.h"

#include "base/memory.h"
#include "base/sort.h"
#include "engine/atlas/weld.h"

/* cos 25 degrees. A flat-shaded cylinder of 16 sides is smooth, and one of 12 is not. */
static const float SMOOTH_COSINE = 0.9063f;

/* A face that rises this steeply (a sine) in front of an edge keeps light from crossing it. */
static const float WALL_SINE = 0.2f;

/* Bounds the work where very many faces meet; those past it stay unlinked. */
enum {
    MAX_FAN = 32
};

typedef enum edge_state {
    EDGE_OPEN,
    EDGE_CONVEX, /* paired over a ridge, so another surface may still carry on from it */
    EDGE_CLOSED
} edge_state;

typedef struct pair {
    uint32_t a, b;
    bool hard, partial;
} pair;

typedef struct matcher {
    exi_graph *graph;
    const uint8_t *walled;
    uint8_t *states;   /* an edge_state for each edge */
    uint32_t *first;   /* for each vertex, and two more: where its bucket starts */
    uint64_t *buckets; /* sort words: the edge's other vertex, and the edge */
    pair *pairs;
    size_t pair_count, pair_room;
} matcher;

/* Step 0 is the edge's start, 1 its end, and 2 the corner that faces it. */
static uint32_t vertex_at(const exi_graph *graph, uint32_t edge, uint32_t step)
{
    return graph->vertices[edge / 3][(edge + step) % 3];
}

static exi_vec3 offset_to(const exi_graph *graph, uint32_t edge, uint32_t step)
{
    const exi_vec3 *positions = graph->scene->positions;
    return exi_sub(positions[vertex_at(graph, edge, step)], positions[vertex_at(graph, edge, 0)]);
}

static exi_vec3 plane_of(const exi_graph *graph, uint32_t edge)
{
    return graph->scene->facets[edge / 3].normal;
}

static exi_vec3 shading_normal(const exi_graph *graph, uint32_t edge, uint32_t step)
{
    const exi_scene *scene = graph->scene;
    exi_vec3 normal = scene->normals[scene->triangles[edge / 3].vertex[(edge + step) % 3]];
    float facing = exi_dot(normal, plane_of(graph, edge));
    return facing == 0 ? plane_of(graph, edge) : facing > 0 ? normal : exi_scale(normal, -1);
}

/* Whether shading is continuous where edge `a` starts and edge `b` ends. */
static bool smooth_at(const exi_graph *graph, uint32_t a, uint32_t b)
{
    return exi_dot(shading_normal(graph, a, 0), shading_normal(graph, b, 1)) > SMOOTH_COSINE &&
           exi_dot(plane_of(graph, a), plane_of(graph, b)) > EXI_FOLD_COSINE;
}

static bool rises_before(const exi_graph *graph, uint32_t wall, uint32_t edge)
{
    exi_vec3 inward = exi_cross(plane_of(graph, wall), offset_to(graph, wall, 1));
    return exi_dot(inward, plane_of(graph, edge)) > WALL_SINE * exi_length(inward);
}

static bool add_pair(matcher *m, pair p)
{
    if (!exi_reserve(&m->pairs, &m->pair_room, m->pair_count + 1, sizeof *m->pairs))
        return false;
    const exi_scene *scene = m->graph->scene;
    p.hard |= scene->objects[scene->triangles[p.a / 3].object].texel_scale !=
              scene->objects[scene->triangles[p.b / 3].object].texel_scale;
    p.hard |= m->walled && (m->walled[p.a / 3] >> p.a % 3 | m->walled[p.b / 3] >> p.b % 3) & 1;
    p.hard |= exi_scene_level(scene, p.a / 3) != exi_scene_level(scene, p.b / 3);
    m->pairs[m->pair_count++] = p;
    return true;
}

static bool is_walled(const exi_graph *graph, const uint64_t *fan, size_t count, uint32_t a,
                      uint32_t b)
{
    for (size_t i = 0; i < count; i++) {
        const uint32_t wall = (uint32_t)fan[i];
        if (wall != a && wall != b && rises_before(graph, wall, a) && rises_before(graph, wall, b))
            return true;
    }
    return false;
}

/* Pairs the edges that join the same two vertices. Taking them in file order keeps the layers of
 * a doubled surface apart. */
static bool pair_fan(matcher *m, const uint64_t *fan, size_t count, bool smooth_only)
{
    const exi_graph *graph = m->graph;
    for (size_t i = 0; i < count; i++) {
        const uint32_t a = (uint32_t)fan[i];
        for (size_t j = i + 1; j < count && m->states[a] == EDGE_OPEN; j++) {
            const uint32_t b = (uint32_t)fan[j];
            if (m->states[b] != EDGE_OPEN || vertex_at(graph, a, 0) != vertex_at(graph, b, 1) ||
                exi_scene_level(graph->scene, a / 3) != exi_scene_level(graph->scene, b / 3))
                continue;
            if (smooth_only && !(smooth_at(graph, a, b) && smooth_at(graph, b, a)))
                continue;
            const bool hard = !smooth_only || is_walled(graph, fan, count, a, b);
            m->states[a] = m->states[b] =
                smooth_only || rises_before(graph, b, a) ? EDGE_CLOSED : EDGE_CONVEX;
            if (!add_pair(m, (pair){a, b, hard, false}))
                return false;
        }
    }
    return true;
}

/* Files each edge that is not closed under its start, or else under its lower vertex. */
static void fill_buckets(matcher *m, bool by_start)
{
    const exi_scene *scene = m->graph->scene;
    memset(m->first, 0, ((size_t)scene->vertex_count + 2) * sizeof *m->first);
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t edge = 0; edge < 3 * scene->triangle_count; edge++) {
            if (m->states[edge] == EDGE_CLOSED)
                continue;
            const uint32_t from = vertex_at(m->graph, edge, 0), to = vertex_at(m->graph, edge, 1);
            const uint32_t home = by_start || from < to ? from : to;
            if (pass == 0)
                m->first[home + 2]++;
            else
                m->buckets[m->first[home + 1]++] = exi_sort_word(from ^ to ^ home, edge);
        }
        for (uint32_t v = 0; pass == 0 && v < scene->vertex_count; v++)
            m->first[v + 2] += m->first[v + 1];
    }
}

static bool pair_whole_edges(matcher *m)
{
    fill_buckets(m, false);
    for (uint32_t v = 0; v < m->graph->scene->vertex_count; v++) {
        uint64_t *bucket = &m->buckets[m->first[v]];
        const size_t size = m->first[v + 1] - m->first[v];
        exi_sort_words(bucket, size);
        for (size_t begin = 0, end = 0; begin < size; begin = end) {
            while (end < size && end - begin < MAX_FAN && bucket[end] >> 32 == bucket[begin] >> 32)
                end++;
            if (!pair_fan(m, &bucket[begin], end - begin, true) ||
                !pair_fan(m, &bucket[begin], end - begin, false))
                return false;
        }
    }
    return true;
}

/* Whether edge `a` runs back along edge `b`, from the vertex where that ends. */
static bool runs_back(const exi_graph *graph, uint32_t a, uint32_t b)
{
    const exi_vec3 out = offset_to(graph, a, 1), in = offset_to(graph, b, 1);
    return exi_dot(out, in) < 0 && exi_length(exi_cross(out, in)) <=
                                       graph->tolerance * exi_max(exi_length(out), exi_length(in));
}

static bool pair_t_junctions(matcher *m)
{
    const exi_graph *graph = m->graph;
    fill_buckets(m, true);
    for (uint32_t b = 0; b < 3 * graph->scene->triangle_count; b++) {
        if (m->states[b] == EDGE_CLOSED)
            continue;
        const uint32_t first = m->first[vertex_at(graph, b, 1)];
        const uint32_t last = m->first[vertex_at(graph, b, 1) + 1];
        for (uint32_t i = first; i < last && i < first + MAX_FAN; i++) {
            const uint32_t a = (uint32_t)m->buckets[i];
            if (m->buckets[i] >> 32 == vertex_at(graph, b, 0) || !runs_back(graph, a, b))
                continue;
            if (!add_pair(m, (pair){a, b, !smooth_at(graph, a, b), true}))
                return false;
        }
    }
    return true;
}

static bool list_links(const matcher *m)
{
    exi_graph *graph = m->graph;
    const uint32_t count = graph->scene->triangle_count;
    uint32_t *first = graph->first_link = exi_alloc_zero((size_t)count + 2, sizeof *first);
    if (m->pair_count <= UINT32_MAX / 2)
        graph->links = exi_alloc(2 * m->pair_count, sizeof *graph->links);
    if (!first || !graph->links)
        return false;
    for (size_t i = 0; i < m->pair_count; i++) {
        first[m->pairs[i].a / 3 + 2]++;
        first[m->pairs[i].b / 3 + 2]++;
    }
    for (uint32_t t = 0; t < count; t++)
        first[t + 2] += first[t + 1];
    for (size_t i = 0; i < m->pair_count; i++) {
        const pair p = m->pairs[i];
        const uint8_t a = (uint8_t)(p.a % 3), b = (uint8_t)(p.b % 3);
        graph->links[first[p.a / 3 + 1]++] = (exi_link){p.b / 3, a, b, p.hard, p.partial};
        graph->links[first[p.b / 3 + 1]++] = (exi_link){p.a / 3, b, a, p.hard, p.partial};
    }
    return true;
}

bool exi_graph_build(const exi_scene *scene, const uint8_t *walled, exi_graph *graph)
{
    *graph = (exi_graph){.scene = scene};
    if (!exi_graph_weld(graph))
        return false;
    const uint32_t edges = 3 * scene->triangle_count;
    matcher m = {.graph = graph,
                 .walled = walled,
                 .states = exi_alloc_zero(edges, sizeof *m.states),
                 .first = exi_alloc((size_t)scene->vertex_count + 2, sizeof *m.first),
                 .buckets = exi_alloc(edges, sizeof *m.buckets)};
    bool ok = m.states && m.first && m.buckets;
    for (uint32_t edge = 0; ok && edge < edges; edge++)
        if (!exi_scene_is_mapped(scene, edge / 3) || graph->hairline[edge / 3])
            m.states[edge] = EDGE_CLOSED;
    ok = ok && pair_whole_edges(&m) && pair_t_junctions(&m) && list_links(&m);
    free(m.states);
    free(m.first);
    free(m.buckets);
    free(m.pairs);
    return ok;
}

void exi_graph_free(exi_graph *graph)
{
    free(graph->vertices);
    free(graph->hairline);
    free(graph->first_link);
    free(graph->links);
    *graph = (exi_graph){0};
}
