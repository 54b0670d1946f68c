/* Finding faces that lie on one another. Any triangle is matched by its corners. Emitters would
 * give their light twice, so they are also matched by the area that they share, which finds a copy
 * that was cut into triangles another way. */
#include "engine/scene/scene.h"

#include "base/memory.h"
#include "base/order.h"
#include "base/random.h"
#include "engine/scene/overlaps.h"

#include <string.h>

/* An emitter is a double once others cover this share of it. */
static const float COVERED_SHARE = 0.999f;

static uint32_t hash_corners(const exi_scene *scene, uint32_t triangle)
{
    uint64_t sum = exi_subseed(0, exi_scene_level(scene, triangle));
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

/* The area of emitter `t` whose light `other` gives instead. One that emits from both sides comes
 * before one that does not, and otherwise the earlier does. */
static float area_taken(const exi_scene *scene, uint32_t t, uint32_t other)
{
    const exi_facet *ours = &scene->facets[t], *theirs = &scene->facets[other];
    const uint32_t sides = exi_scene_emitting_sides(scene, other),
                   our_sides = exi_scene_emitting_sides(scene, t);
    const float cosine = exi_dot(ours->normal, theirs->normal);
    if (theirs->doubled || sides < our_sides || (sides == our_sides && other >= t) ||
        (sides < 2 && cosine < 0))
        return 0;
    return exi_shared_area(scene, t, other);
}

static bool is_covered(const exi_scene *scene, const exi_box_tree *emitters, uint32_t triangle)
{
    float left = COVERED_SHARE * scene->facets[triangle].area;
    exi_box_search search = {emitters, exi_triangle_box(scene, triangle), 1, EXI_USUAL_VISITS};
    for (uint32_t other; left > 0 && exi_box_search_next(&search, &other);)
        left -= area_taken(scene, triangle, other);
    return left <= 0;
}

static bool match_emitters(exi_scene *scene)
{
    uint32_t *emitters = exi_alloc(scene->triangle_count, sizeof *emitters), count = 0;
    for (uint32_t t = 0; emitters && t < scene->triangle_count; t++)
        if (exi_scene_emitting_sides(scene, t) > 0)
            emitters[count++] = t;
    exi_box_tree tree = {0};
    const bool built =
        emitters && exi_box_tree_build(emitters, count, exi_triangle_box, scene, &tree);
    for (uint32_t i = 0; built && i < count; i++)
        scene->facets[emitters[i]].doubled = is_covered(scene, &tree, emitters[i]);
    exi_box_tree_free(&tree);
    free(emitters);
    return built;
}

bool exi_scene_find_doubles(exi_scene *scene)
{
    uint64_t *words = exi_alloc(scene->triangle_count, 2 * sizeof *words);
    if (!words)
        return false;
    match_corners(scene, words);
    free(words);
    return match_emitters(scene);
}
