/* Boxes are visited from near to far, and tested against the z-buffer before they are opened
 * (Greene, Kass and Miller, "Hierarchical Z-Buffer Visibility", 1993). The buffers here are small,
 * so there is no pyramid. The tree splits a Z-order curve (Lauterbach et al., "Fast BVH
 * Construction on GPUs", 2009). */
#include "engine/raster/cull.h"

#include "base/memory.h"
#include "base/order.h"

enum {
    LEAF_TRIANGLES = 4,
    /* A split uses up a bit of the key, or halves a run of equal keys. */
    MOST_DEPTH = 64
};

/* A triangle wider than this share of the scene would swell every box above it, so such triangles
 * get a branch of their own. */
static const float large_share = 0.125f;

typedef struct exi_cull_node {
    exi_vec3 low, high;
    uint32_t first; /* of its two children, or of a leaf's triangles */
    uint32_t count; /* of triangles; 0 unless it is a leaf */
} node;

typedef struct exi_cull_triangle {
    exi_vec3 corner[3], normal;
    uint32_t index;
} triangle;

static void bound(const exi_vec3 corner[3], exi_vec3 *low, exi_vec3 *high)
{
    for (int k = 0; k < 3; k++) {
        *low = exi_min3(*low, corner[k]);
        *high = exi_max3(*high, corner[k]);
    }
}

static triangle fetch(const exi_scene *scene, uint32_t t)
{
    return (triangle){{exi_scene_corner(scene, t, 0), exi_scene_corner(scene, t, 1),
                       exi_scene_corner(scene, t, 2)},
                      scene->facets[t].normal,
                      t};
}

static uint64_t key_of(const exi_scene *scene, uint32_t t)
{
    const triangle it = fetch(scene, t);
    exi_vec3 low = it.corner[0], high = low;
    bound(it.corner, &low, &high);
    const float width = exi_largest(exi_sub(scene->high, scene->low));
    const exi_vec3 place = exi_scale(exi_sub(exi_lerp(low, high, 0.5f), scene->low), 1 / width);
    const uint64_t large = exi_distance(low, high) > large_share * scene->extent;
    return (large << EXI_MORTON_BITS | exi_morton(place)) << 32 | t;
}

static uint32_t find_split(const uint64_t *words, uint32_t first, uint32_t end)
{
    const uint64_t differ = (words[first] ^ words[end - 1]) >> 32;
    if (!differ)
        return first + (end - first) / 2;
    const uint64_t bit = 1ull << (95 - __builtin_clzll(differ));
    while (!(words[first] & bit))
        first++;
    return first;
}

static void grow(exi_cull_tree *tree, const uint64_t *words, node *at, uint32_t first, uint32_t end)
{
    if (end - first <= LEAF_TRIANGLES) {
        const exi_vec3 start = tree->triangles[first].corner[0];
        *at = (node){start, start, first, end - first};
        for (uint32_t t = first; t < end; t++)
            bound(tree->triangles[t].corner, &at->low, &at->high);
        return;
    }
    const uint32_t split = find_split(words, first, end), child = tree->node_count;
    node *pair = &tree->nodes[child];
    tree->node_count += 2;
    grow(tree, words, &pair[0], first, split);
    grow(tree, words, &pair[1], split, end);
    *at =
        (node){exi_min3(pair[0].low, pair[1].low), exi_max3(pair[0].high, pair[1].high), child, 0};
}

exi_status exi_cull_build(const exi_scene *scene, exi_job *job, exi_cull_tree *tree)
{
    const size_t most = scene->triangle_count;
    *tree =
        (exi_cull_tree){exi_alloc(2 * most, sizeof(node)), exi_alloc(most, sizeof(triangle)), 0};
    uint64_t *words = exi_alloc(2 * most, sizeof *words);
    if (!tree->nodes || !tree->triangles || !words) {
        free(words);
        return exi_fail_memory(job->error);
    }
    uint32_t count = 0;
    for (uint32_t t = 0; t < most; t++)
        if (scene->facets[t].area > 0 && exi_scene_casts(scene, t))
            words[count++] = key_of(scene, t);
    exi_sort_by_key(words, words + most, count);
    for (uint32_t i = 0; i < count; i++)
        tree->triangles[i] = fetch(scene, (uint32_t)words[i]);
    if (count > 0) {
        tree->node_count = 1;
        grow(tree, words, tree->nodes, 0, count);
    }
    free(words);
    return EXI_OK;
}

void exi_cull_free(exi_cull_tree *tree)
{
    free(tree->nodes);
    free(tree->triangles);
    *tree = (exi_cull_tree){0};
}

/* Only the order matters. */
static float remoteness(const node *box, const exi_raster_view *view)
{
    const exi_vec3 offset = exi_sub(exi_lerp(box->low, box->high, 0.5f), view->eye);
    return exi_dot(offset, view->orthographic ? view->forward : offset);
}

static void draw_leaf(const triangle *triangles, uint32_t count, const exi_depth_buffer *buffer)
{
    const exi_raster_view *view = &buffer->view;
    for (const triangle *t = triangles; t < triangles + count; t++) {
        const exi_vec3 sight =
            view->orthographic ? view->forward : exi_sub(t->corner[0], view->eye);
        exi_depth_draw(buffer, t->corner, exi_side(t->index, exi_dot(sight, t->normal) > 0));
    }
}

void exi_cull_draw(const exi_cull_tree *tree, const exi_depth_buffer *buffer)
{
    uint32_t waiting[MOST_DEPTH] = {0};
    for (int count = tree->node_count > 0; count > 0;) {
        const node *box = &tree->nodes[waiting[--count]];
        if (exi_depth_hides(buffer, box->low, box->high))
            continue;
        if (box->count > 0) {
            draw_leaf(&tree->triangles[box->first], box->count, buffer);
            continue;
        }
        const node *pair = &tree->nodes[box->first];
        const bool swap = remoteness(&pair[1], &buffer->view) < remoteness(&pair[0], &buffer->view);
        waiting[count++] = box->first + !swap;
        waiting[count++] = box->first + swap;
    }
}
