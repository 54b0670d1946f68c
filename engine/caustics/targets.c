#include "engine/caustics/targets.h"

#include "base/memory.h"

#include <float.h>
#include <string.h>

/* A halving that adds a little cross-section may still lead to one that saves much: it is made if
 * the triangles' area is below this share of the sphere's. */
static const float SPARSE = 0.1f;

typedef struct group {
    uint32_t *triangles;
    uint32_t count, lower; /* the first `lower` are on one side of the halving */
    exi_sphere sphere;
    float gain;
} group;

static exi_vec3 middle_of(const exi_scene *scene, uint32_t triangle)
{
    return exi_scene_point(scene, triangle, (exi_vec2){1.0f / 3, 1.0f / 3});
}

static exi_sphere bound(const exi_scene *scene, const uint32_t *triangles, uint32_t count)
{
    exi_vec3 low = exi_v3(FLT_MAX, FLT_MAX, FLT_MAX), high = exi_scale(low, -1);
    for (uint32_t i = 0; i < 3 * count; i++) {
        low = exi_min3(low, exi_scene_corner(scene, triangles[i / 3], (int)(i % 3)));
        high = exi_max3(high, exi_scene_corner(scene, triangles[i / 3], (int)(i % 3)));
    }
    exi_sphere sphere = {exi_lerp(low, high, 0.5f), 0};
    for (uint32_t i = 0; i < 3 * count; i++)
        sphere.radius = exi_max(
            sphere.radius,
            exi_distance(sphere.centre, exi_scene_corner(scene, triangles[i / 3], (int)(i % 3))));
    return sphere;
}

static group make_group(const exi_scene *scene, uint32_t *triangles, uint32_t count)
{
    group g = {triangles, count, .sphere = bound(scene, triangles, count)};
    exi_vec3 low = exi_v3(FLT_MAX, FLT_MAX, FLT_MAX), high = exi_scale(low, -1);
    float area = 0;
    for (uint32_t i = 0; i < count; i++) {
        low = exi_min3(low, middle_of(scene, triangles[i]));
        high = exi_max3(high, middle_of(scene, triangles[i]));
        area += scene->facets[triangles[i]].area;
    }
    const int axis = exi_largest_axis(exi_sub(high, low));
    const float plane = exi_axis(exi_lerp(low, high, 0.5f), axis);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t triangle = triangles[i];
        if (exi_axis(middle_of(scene, triangle), axis) < plane) {
            triangles[i] = triangles[g.lower];
            triangles[g.lower++] = triangle;
        }
    }
    if (g.lower == 0 || g.lower == count)
        return g;
    const float whole = g.sphere.radius * g.sphere.radius;
    const float a = bound(scene, triangles, g.lower).radius;
    const float b = bound(scene, triangles + g.lower, count - g.lower).radius;
    g.gain = exi_max(whole - a * a - b * b, SPARSE * whole - area / (4 * EXI_PI_F));
    return g;
}

static void split_groups(const exi_scene *scene, uint32_t *triangles, uint32_t count,
                         exi_targets *targets)
{
    group groups[EXI_MAX_TARGETS] = {make_group(scene, triangles, count)};
    for (targets->count = 1; targets->count < EXI_MAX_TARGETS; targets->count++) {
        group *best = &groups[0];
        for (uint32_t i = 1; i < targets->count; i++)
            best = groups[i].gain > best->gain ? &groups[i] : best;
        if (!(best->gain > 0))
            break;
        const group whole = *best;
        *best = make_group(scene, whole.triangles, whole.lower);
        groups[targets->count] =
            make_group(scene, whole.triangles + whole.lower, whole.count - whole.lower);
    }
    memset(targets->of_triangle, EXI_MAX_TARGETS, scene->triangle_count);
    for (uint32_t i = 0; i < targets->count; i++) {
        targets->spheres[i] = groups[i].sphere;
        for (uint32_t k = 0; k < groups[i].count; k++)
            targets->of_triangle[groups[i].triangles[k]] = (uint8_t)i;
    }
}

bool exi_targets_find(const exi_tracer *tracer, exi_targets *targets)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    const uint8_t *lobes = exi_tracer_lobes(tracer);
    *targets = (exi_targets){0};
    if (!lobes)
        return true;
    uint32_t *triangles = exi_alloc(scene->triangle_count, sizeof *triangles), count = 0;
    if (!triangles)
        return false;
    for (uint32_t t = 0; t < scene->triangle_count; t++)
        if (lobes[t] & EXI_LOBE_SPECULAR && scene->facets[t].area > 0)
            triangles[count++] = t;
    targets->of_triangle = count ? exi_alloc(scene->triangle_count, 1) : NULL;
    if (targets->of_triangle)
        split_groups(scene, triangles, count, targets);
    free(triangles);
    return count == 0 || targets->of_triangle;
}
