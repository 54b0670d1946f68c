#include "engine/scene/overlaps.h"

#include "base/memory.h"

#include <string.h>

enum {
    VISITS_A_TRIANGLE = 256,
    MOST_CORNERS = 24 /* each of three cuts at most doubles them, even with rounding */
};

/* cos 1 degree. The corners' distances from the plane are the real test. */
static const float PARALLEL_COSINE = 0.99985f;

/* Neighbours share about this much of a triangle's area by rounding alone. */
static const float ROUNDED_SHARE = 1e-3f;

/* In barycentric units. It leaves no crack between two triangles of the face that shows. */
static const float EDGE_SLACK = 1e-5f;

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

float exi_shared_area(const exi_scene *scene, uint32_t t, uint32_t other)
{
    const exi_facet *ours = &scene->facets[t], *theirs = &scene->facets[other];
    if (fabsf(exi_dot(ours->normal, theirs->normal)) < PARALLEL_COSINE)
        return 0;
    exi_vec3 polygon[MOST_CORNERS];
    int count = 3;
    for (int i = 0; i < 3; i++)
        polygon[i] = exi_scene_corner(scene, t, i);
    for (int i = 0; i < 3 && count > 0; i++) {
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

exi_box exi_triangle_box(const void *scene, uint32_t triangle)
{
    const float margin = ((const exi_scene *)scene)->facets[triangle].offset;
    const exi_vec3 a = exi_scene_corner(scene, triangle, 0), out = exi_v3(margin, margin, margin);
    const exi_vec3 b = exi_scene_corner(scene, triangle, 1);
    const exi_vec3 c = exi_scene_corner(scene, triangle, 2);
    return (exi_box){exi_sub(exi_min3(a, exi_min3(b, c)), out),
                     exi_add(exi_max3(a, exi_max3(b, c)), out)};
}

/* Light passes through glass to whatever lies against it, so glass neither hides nor is hidden. */
static bool stops_light(const exi_scene *scene, uint32_t triangle)
{
    const exi_material *material = exi_scene_material(scene, triangle);
    return scene->facets[triangle].area > 0 && exi_scene_casts(scene, triangle) &&
           material->transmission == 0 && material->alpha_mode != EXI_ALPHA_BLEND;
}

static int rank_of(const exi_scene *scene, uint32_t side)
{
    const bool shines = exi_scene_emitting_sides(scene, side / 2) > side % 2;
    return 4 * shines + 2 * (side % 2 == 0) + !scene->facets[side / 2].doubled;
}

/* Of two sides that face the same way: one that emits shows, then a front, then the smaller object.
 * The two faces of a leaf have the same holes, but a cut-out cannot stand for a solid face. */
static bool hides(const exi_scene *scene, uint32_t side, uint32_t other)
{
    if (exi_scene_material(scene, side / 2)->alpha_mode !=
        exi_scene_material(scene, other / 2)->alpha_mode)
        return false;
    const int lead = rank_of(scene, side) - rank_of(scene, other);
    const float ours = scene->objects[scene->triangles[side / 2].object].area;
    const float theirs = scene->objects[scene->triangles[other / 2].object].area;
    return lead ? lead > 0 : ours != theirs ? ours < theirs : side < other;
}

/* The side of a triangle that faces the same way as `side`. */
static uint32_t side_beside(const exi_scene *scene, uint32_t triangle, uint32_t side)
{
    return exi_side(triangle,
                    exi_dot(scene->facets[triangle].normal, exi_side_normal(scene, side)) < 0);
}

static void mark_pair(exi_scene *scene, uint32_t a, uint32_t b, bool *involved)
{
    for (uint32_t side = 2 * a; side < 2 * a + 2; side++) {
        const uint32_t other = side_beside(scene, b, side);
        if (hides(scene, other, side))
            scene->facets[a].yields |= (uint8_t)(1 << side % 2);
        if (hides(scene, side, other))
            scene->facets[b].yields |= (uint8_t)(1 << other % 2);
        if (side % 2 != other % 2)
            scene->facets[a].backed = scene->facets[b].backed = true;
    }
    involved[a] = involved[b] = true;
}

static void find_pairs(exi_scene *scene, const exi_box_tree *tree, uint32_t count, bool *involved)
{
    /* What one search leaves passes to the next, because a large triangle touches many. */
    exi_box_search search = {tree, .visits_left = (size_t)VISITS_A_TRIANGLE * count};
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t t = tree->items[i];
        search.box = tree->boxes[search.node = tree->leaves + i];
        search.visits_left += VISITS_A_TRIANGLE;
        for (uint32_t other; exi_box_search_next(&search, &other);) {
            const bool smaller = scene->facets[t].area < scene->facets[other].area;
            const uint32_t small = smaller ? t : other, large = smaller ? other : t;
            if (t != other &&
                exi_shared_area(scene, small, large) > ROUNDED_SHARE * scene->facets[small].area)
                mark_pair(scene, t, other, involved);
        }
    }
}

static bool find_overlaps(exi_scene *scene, uint32_t *triangles, bool *involved)
{
    uint32_t count = 0;
    for (uint32_t t = 0; t < scene->triangle_count; t++)
        if (stops_light(scene, t))
            triangles[count++] = t;
    exi_box_tree all;
    const bool built = exi_box_tree_build(triangles, count, exi_triangle_box, scene, &all);
    if (built)
        find_pairs(scene, &all, count, involved);
    exi_box_tree_free(&all);
    count = 0;
    for (uint32_t t = 0; t < scene->triangle_count; t++)
        if (involved[t])
            triangles[count++] = t;
    return built && (count == 0 || exi_box_tree_build(triangles, count, exi_triangle_box, scene,
                                                      &scene->overlaps));
}

bool exi_scene_find_overlaps(exi_scene *scene)
{
    exi_box_tree_free(&scene->overlaps);
    uint32_t *triangles = exi_alloc(scene->triangle_count, sizeof *triangles);
    bool *involved = exi_alloc_zero(scene->triangle_count, sizeof *involved);
    const bool found = triangles && involved && find_overlaps(scene, triangles, involved);
    free(triangles);
    free(involved);
    return found;
}

bool exi_move_to_shown_side(const exi_scene *scene, uint32_t *side, exi_vec2 *at)
{
    const uint32_t first = *side;
    const exi_facet *ours = &scene->facets[first / 2];
    const exi_vec3 point = exi_scene_point(scene, first / 2, *at);
    const exi_vec3 out = exi_v3(ours->offset, ours->offset, ours->offset);
    exi_box_search search = {
        &scene->overlaps, {exi_sub(point, out), exi_add(point, out)}, 1, EXI_USUAL_VISITS};
    for (uint32_t t; exi_box_search_next(&search, &t);) {
        const exi_facet *theirs = &scene->facets[t];
        const float height = exi_dot(exi_sub(point, exi_scene_corner(scene, t, 0)), theirs->normal);
        if (t == first / 2 || fabsf(exi_dot(ours->normal, theirs->normal)) < PARALLEL_COSINE ||
            fabsf(height) > ours->offset + theirs->offset)
            continue;
        const exi_vec2 there = exi_scene_locate(scene, t, point);
        const uint32_t other = side_beside(scene, t, first);
        if (exi_min(exi_min(there.x, there.y), 1 - there.x - there.y) >= -EDGE_SLACK &&
            hides(scene, other, *side)) {
            *side = other;
            *at = there;
        }
    }
    return *side != first;
}
