/* Finding faces that lie on one another. Any triangle is matched by its corners. Emitters would
 * give their light twice, so they are also matched by the area that they share, which finds a copy
 * that was cut into triangles another way. */
#include "engine/scene/scene.h"

#include "base/memory.h"
#include "base/order.h"
#include "base/random.h"

#include <float.h>
#include <string.h>

enum {
    MOST_CORNERS = 24, /* each of three cuts at most doubles them, even with rounding */
    MOST_VISITS = 4096 /* bounds the search where very many emitters crowd together */
};

/* An emitter is a double once others cover this share of it. */
static const float COVERED_SHARE = 0.999f;

/* cos 1 degree. The corners' distances from the plane are the real test. */
static const float PARALLEL_COSINE = 0.99985f;

typedef struct box {
    exi_vec3 low, high;
} box;

/* Node i has the children 2 i and 2 i + 1, and node `leaves` + k holds emitter k of `order`. */
typedef struct emitter_tree {
    const exi_scene *scene;
    uint64_t *order; /* triangles, in the lower halves */
    box *boxes;
    size_t leaves;
} emitter_tree;

static uint32_t hash_corners(const exi_scene *scene, uint32_t triangle)
{
    uint64_t sum = 0;
    for (int corner = 0; corner < 3; corner++) {
        const exi_vec3 p = exi_add(exi_scene_corner(scene, triangle, corner), exi_v3(0, 0, 0));
        uint32_t bits[3];
        memcpy(bits, &p, sizeof bits);
        sum += exi_subseed((uint64_t)bits[0] << 32 | bits[1], bits[2]);
    }
    return (uint32_t)(sum >> 32);
}

static bool same_corners(const exi_scene *scene, uint32_t a, uint32_t b)
{
    int shared = 0;
    for (int i = 0; i < 9; i++)
        shared +=
            exi_distance(exi_scene_corner(scene, a, i / 3), exi_scene_corner(scene, b, i % 3)) == 0;
    return shared == 3;
}

/* Which of two copies stands for both: one that blocks all light, and then one that emits. */
static int rank_of(const exi_scene *scene, uint32_t triangle)
{
    const exi_material *material = exi_scene_material(scene, triangle);
    const bool opaque = material->alpha_mode == EXI_ALPHA_OPAQUE && material->transmission == 0;
    return 2 * opaque + (exi_scene_emitting_sides(scene, triangle) > 0);
}

/* Of the triangles that share a hash, and their corners with the first, keeps one for each way
 * that they face. */
static void match_run(exi_scene *scene, const uint64_t *run, size_t count)
{
    const uint32_t first = (uint32_t)run[0];
    uint32_t kept[2] = {first, EXI_NONE};
    for (size_t i = 1; i < count; i++) {
        uint32_t t = (uint32_t)run[i];
        if (!same_corners(scene, first, t))
            continue;
        uint32_t *best = &kept[exi_dot(scene->facets[first].normal, scene->facets[t].normal) < 0];
        if (*best == EXI_NONE || rank_of(scene, t) > rank_of(scene, *best)) {
            const uint32_t beaten = *best;
            *best = t;
            t = beaten;
        }
        if (t != EXI_NONE)
            scene->facets[t].doubled = exi_scene_emitting_sides(scene, t) == 0;
    }
    for (size_t i = 0; kept[1] != EXI_NONE && i < count; i++)
        scene->facets[(uint32_t)run[i]].backed = same_corners(scene, first, (uint32_t)run[i]);
}

static void match_corners(exi_scene *scene, uint64_t *words)
{
    size_t count = 0;
    for (uint32_t t = 0; t < scene->triangle_count; t++)
        if (scene->facets[t].area > 0)
            words[count++] = (uint64_t)hash_corners(scene, t) << 32 | t;
    exi_sort_by_key(words, words + count, count);
    for (size_t begin = 0, end = 0; begin < count; begin = end) {
        while (end < count && words[end] >> 32 == words[begin] >> 32)
            end++;
        match_run(scene, &words[begin], end - begin);
    }
}

/* Keeps the part of a polygon that `inward` points to from `origin`. Returns its corner count. */
static int cut(exi_vec3 *polygon, int count, exi_vec3 origin, exi_vec3 inward)
{
    exi_vec3 kept[MOST_CORNERS];
    int size = 0;
    for (int i = 0; i < count; i++) {
        const exi_vec3 a = polygon[i], b = polygon[(i + 1) % count];
        const float from = exi_dot(exi_sub(a, origin), inward);
        const float to = exi_dot(exi_sub(b, origin), inward);
        if (from > 0)
            kept[size++] = a;
        if ((from > 0) != (to > 0))
            kept[size++] = exi_lerp(a, b, from / (from - to));
    }
    memcpy(polygon, kept, (size_t)size * sizeof *kept);
    return size;
}

/* The area of emitter `t` whose light `other` gives instead. One that emits from both sides comes
 * before one that does not, and otherwise the earlier does. */
static float area_taken(const exi_scene *scene, uint32_t t, uint32_t other)
{
    const exi_facet *ours = &scene->facets[t], *theirs = &scene->facets[other];
    const uint32_t sides = exi_scene_emitting_sides(scene, other),
                   our_sides = exi_scene_emitting_sides(scene, t);
    const float cosine = exi_dot(ours->normal, theirs->normal);
    if (theirs->doubled || sides < our_sides || (sides == our_sides && other >= t) ||
        (sides == 2 ? fabsf(cosine) : cosine) < PARALLEL_COSINE)
        return 0;
    exi_vec3 polygon[MOST_CORNERS];
    int count = 3;
    for (int i = 0; i < 3; i++)
        polygon[i] = exi_scene_corner(scene, t, i);
    for (int i = 0; i < 3; i++) {
        const exi_vec3 from = exi_scene_corner(scene, other, i);
        const exi_vec3 edge = exi_sub(exi_scene_corner(scene, other, (i + 1) % 3), from);
        count = cut(polygon, count, from, exi_cross(theirs->normal, edge));
    }
    float twice_area = 0;
    for (int i = 0; i < count; i++) {
        const exi_vec3 way = exi_sub(polygon[i], exi_scene_corner(scene, other, 0));
        if (fabsf(exi_dot(way, theirs->normal)) > ours->offset + theirs->offset)
            return 0;
        twice_area += exi_length(exi_cross(exi_sub(polygon[i], polygon[0]),
                                           exi_sub(polygon[(i + 1) % count], polygon[0])));
    }
    return twice_area / 2;
}

static box box_round(const exi_scene *scene, uint32_t triangle)
{
    const float margin = scene->facets[triangle].offset;
    const exi_vec3 a = exi_scene_corner(scene, triangle, 0), out = exi_v3(margin, margin, margin);
    const exi_vec3 b = exi_scene_corner(scene, triangle, 1);
    const exi_vec3 c = exi_scene_corner(scene, triangle, 2);
    return (box){exi_sub(exi_min3(a, exi_min3(b, c)), out),
                 exi_add(exi_max3(a, exi_max3(b, c)), out)};
}

static bool is_covered(const emitter_tree *tree, uint32_t triangle)
{
    const box ours = box_round(tree->scene, triangle);
    float left = COVERED_SHARE * tree->scene->facets[triangle].area;
    size_t stack[64] = {1}, depth = 1;
    for (int visits = 0; depth > 0 && left > 0 && visits < MOST_VISITS; visits++) {
        const size_t node = stack[--depth];
        const box *theirs = &tree->boxes[node];
        if (exi_largest(exi_sub(theirs->low, ours.high)) > 0 ||
            exi_largest(exi_sub(ours.low, theirs->high)) > 0)
            continue;
        if (node >= tree->leaves) {
            left -= area_taken(tree->scene, triangle, (uint32_t)tree->order[node - tree->leaves]);
        } else {
            stack[depth++] = 2 * node + 1;
            stack[depth++] = 2 * node;
        }
    }
    return left <= 0;
}

/* Lists the emitters in spatial order, and returns their number. */
static size_t order_emitters(const exi_scene *scene, uint64_t *words)
{
    size_t count = 0;
    exi_vec3 low = scene->high, high = scene->low;
    for (uint32_t t = 0; t < scene->triangle_count; t++) {
        if (exi_scene_emitting_sides(scene, t) == 0)
            continue;
        words[count++] = t;
        low = exi_min3(low, exi_scene_corner(scene, t, 0));
        high = exi_max3(high, exi_scene_corner(scene, t, 0));
    }
    const float scale = 1 / exi_max(exi_largest(exi_sub(high, low)), FLT_MIN);
    for (size_t i = 0; i < count; i++) {
        const exi_vec3 corner = exi_scene_corner(scene, (uint32_t)words[i], 0);
        words[i] |= (uint64_t)exi_morton(exi_scale(exi_sub(corner, low), scale)) << 32;
    }
    exi_sort_by_key(words, words + count, count);
    return count;
}

static bool match_emitters(exi_scene *scene, uint64_t *words)
{
    const size_t count = order_emitters(scene, words);
    emitter_tree tree = {scene, words, NULL, 1};
    while (tree.leaves < count)
        tree.leaves *= 2;
    box *boxes = tree.boxes = exi_alloc(tree.leaves, 2 * sizeof *boxes);
    if (!boxes)
        return false;
    const box empty = {{FLT_MAX, FLT_MAX, FLT_MAX}, {-FLT_MAX, -FLT_MAX, -FLT_MAX}};
    for (size_t i = 0; i < tree.leaves; i++)
        boxes[tree.leaves + i] = i < count ? box_round(scene, (uint32_t)words[i]) : empty;
    for (size_t i = tree.leaves - 1; i > 0; i--)
        boxes[i] = (box){exi_min3(boxes[2 * i].low, boxes[2 * i + 1].low),
                         exi_max3(boxes[2 * i].high, boxes[2 * i + 1].high)};
    for (uint32_t t = 0; t < scene->triangle_count; t++)
        if (exi_scene_emitting_sides(scene, t) > 0)
            scene->facets[t].doubled = is_covered(&tree, t);
    free(boxes);
    return true;
}

bool exi_scene_find_doubles(exi_scene *scene)
{
    uint64_t *words = exi_alloc(scene->triangle_count, 2 * sizeof *words);
    if (!words)
        return false;
    match_corners(scene, words);
    const bool ok = match_emitters(scene, words);
    free(words);
    return ok;
}
