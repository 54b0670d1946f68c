/* Points are spread over each see-through object and put in a tree of boxes. Every solid triangle
 * then marks those that lie on it. */
#include "engine/scene/decals.h"

#include "base/memory.h"
#include "base/random.h"
#include "engine/scene/overlaps.h"
#include "engine/scene/surface.h"

enum {
    POINTS = 32,   /* on each object */
    MOST_LOOSE = 3 /* of them may hang over an edge or a gap */
};

/* Artists lift a decal by a millimetre to a centimetre, to keep it from flickering. A small one,
 * such as a leaf in a model at table-top scale, must also be this close for its own size. */
static const float WIDEST_GAP = 0.015f, GAP_FOR_SIZE = 0.1f;

/* A flat decal on a curved or bumpy surface leans from it by up to some 25 degrees. */
static const float PARALLEL_COSINE = 0.9f;

typedef struct point {
    exi_vec3 position;
    uint32_t triangle;
    float gap;
    bool supported;
} point;

typedef struct point_tree {
    point *points; /* POINTS for each object in turn */
    size_t count, room;
    exi_box_tree boxes;
} point_tree;

static bool has_holes(const exi_scene *scene, uint32_t triangle, exi_vec2 at)
{
    const exi_material *m = exi_scene_material(scene, triangle);
    float value[4];
    exi_spot_read(scene, &(exi_spot){.triangle = triangle, .at = at}, &m->base_color_texture, false,
                  value);
    return m->alpha * value[3] < (m->alpha_mode == EXI_ALPHA_MASK ? m->alpha_cutoff : 1);
}

/* Spreads points evenly over an object. Returns whether it can be seen through at any. */
static bool spread(const exi_scene *scene, const exi_object *object, point *points)
{
    const uint32_t end = object->first_triangle + object->triangle_count;
    double area = 0, before = 0;
    for (uint32_t t = object->first_triangle; t < end; t++)
        area += scene->facets[t].area;
    const float gap = exi_min(WIDEST_GAP, GAP_FOR_SIZE * (float)sqrt(area));
    bool see_through = false;
    for (uint32_t i = 0, t = object->first_triangle; area > 0 && i < POINTS; i++) {
        for (; t + 1 < end && before + scene->facets[t].area < (i + 0.5) / POINTS * area; t++)
            before += scene->facets[t].area;
        const exi_vec2 at = exi_sample_triangle(exi_sample_2d(0, i));
        points[i] = (point){exi_scene_point(scene, t, at), t, gap, false};
        see_through |= has_holes(scene, t, at);
    }
    return see_through;
}

static bool collect(const exi_scene *scene, point_tree *tree, bool *solid)
{
    for (uint32_t i = 0; i < scene->object_count; i++) {
        const exi_object *object = &scene->objects[i];
        solid[i] = exi_object_casts(object);
        if (scene->materials[object->material].alpha_mode == EXI_ALPHA_OPAQUE)
            continue;
        if (!exi_reserve(&tree->points, &tree->room, tree->count + POINTS, sizeof *tree->points))
            return false;
        const bool see_through = spread(scene, object, &tree->points[tree->count]);
        solid[i] &= !see_through;
        tree->count += see_through && object->shadows == EXI_SHADOWS_AUTO ? POINTS : 0;
    }
    return true;
}

static exi_box box_round(const void *points, uint32_t index)
{
    const point *p = (const point *)points + index;
    const exi_vec3 out = {p->gap, p->gap, p->gap};
    return (exi_box){exi_sub(p->position, out), exi_add(p->position, out)};
}

static bool build(point_tree *tree)
{
    uint32_t *items = exi_alloc(tree->count, sizeof *items);
    for (uint32_t i = 0; items && i < tree->count; i++)
        items[i] = i;
    const bool built =
        items && exi_box_tree_build(items, tree->count, box_round, tree->points, &tree->boxes);
    free(items);
    return built;
}

static bool lies_on(const exi_scene *scene, const point *p, uint32_t triangle)
{
    const float rounding = 1e-4f; /* so that no point falls between two triangles */
    const exi_vec3 normal = scene->facets[triangle].normal;
    const exi_vec3 way = exi_sub(p->position, exi_scene_corner(scene, triangle, 0));
    if (fabsf(exi_dot(normal, scene->facets[p->triangle].normal)) < PARALLEL_COSINE ||
        fabsf(exi_dot(way, normal)) > p->gap)
        return false;
    const exi_vec2 at = exi_scene_locate(scene, triangle, p->position);
    return at.x > -rounding && at.y > -rounding && at.x + at.y < 1 + rounding;
}

static void mark_points_on(const exi_scene *scene, const point_tree *tree, uint32_t triangle)
{
    exi_box_search search = {&tree->boxes, exi_triangle_box(scene, triangle), 1, SIZE_MAX};
    for (uint32_t i; exi_box_search_next(&search, &i);)
        tree->points[i].supported |= lies_on(scene, &tree->points[i], triangle);
}

static void decide(exi_scene *scene, const point_tree *tree, const bool *solid)
{
    for (uint32_t t = 0; t < scene->triangle_count; t++)
        if (solid[scene->triangles[t].object] && scene->facets[t].area > 0)
            mark_points_on(scene, tree, t);
    for (size_t first = 0; first < tree->count; first += POINTS) {
        uint32_t loose = 0;
        for (size_t i = first; i < first + POINTS; i++)
            loose += !tree->points[i].supported;
        if (loose <= MOST_LOOSE)
            scene->objects[scene->triangles[tree->points[first].triangle].object].shadows =
                EXI_SHADOWS_OFF;
    }
}

bool exi_find_decals(exi_scene *scene)
{
    point_tree tree = {0};
    bool *solid = exi_alloc(scene->object_count, sizeof *solid);
    const bool ok = solid && collect(scene, &tree, solid) && (!tree.count || build(&tree));
    if (ok && tree.count)
        decide(scene, &tree, solid);
    free(solid);
    free(tree.points);
    exi_box_tree_free(&tree.boxes);
    return ok;
}
