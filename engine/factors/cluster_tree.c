/* Each cluster is cut where its two parts are most compact, as in a bounding-volume hierarchy. */
#include "engine/factors/cluster_tree.h"

#include "base/memory.h"

#include <float.h>

/* A part is at least this share of its run, which bounds the depth of the tree. */
static const double LEAST_PART = 1.0 / 16;

static const exi_cluster_node NOWHERE = {.low = {FLT_MAX, FLT_MAX, FLT_MAX},
                                         .high = {-FLT_MAX, -FLT_MAX, -FLT_MAX}};

static void include(exi_cluster_node *cluster, exi_vec3 low, exi_vec3 high)
{
    cluster->low = exi_min3(cluster->low, low);
    cluster->high = exi_max3(cluster->high, high);
}

static exi_cluster_node bound_patch(const exi_pieces *pieces, uint32_t patch)
{
    exi_cluster_node box = NOWHERE;
    for (uint32_t k = pieces->first[patch]; k < pieces->first[patch + 1]; k++) {
        const exi_patch_triangle *piece = &pieces->pieces[k];
        for (int i = 0; i < 3; i++) {
            const exi_vec3 point =
                exi_scene_point(pieces->scene, piece->side / 2, piece->corner[i]);
            include(&box, point, point);
        }
    }
    return box;
}

static float cost_of(const exi_cluster_node *box, uint32_t count)
{
    return (float)count * exi_length(exi_max3(exi_sub(box->high, box->low), exi_v3(0, 0, 0)));
}

/* Sets a run's box, and returns the first patch of its second part. `costs` is scratch. */
static uint32_t find_cut(const exi_cluster_node *boxes, float *costs, exi_cluster_node *cluster)
{
    exi_cluster_node box = NOWHERE;
    for (uint32_t i = cluster->end; i-- > cluster->begin;) {
        include(&box, boxes[i].low, boxes[i].high);
        costs[i] = cost_of(&box, cluster->end - i);
    }
    cluster->low = box.low;
    cluster->high = box.high;
    const uint32_t least = (uint32_t)ceil(LEAST_PART * (cluster->end - cluster->begin));
    uint32_t best = cluster->begin + least;
    box = NOWHERE;
    for (uint32_t i = cluster->begin + 1; i + least <= cluster->end; i++) {
        include(&box, boxes[i - 1].low, boxes[i - 1].high);
        costs[i] += cost_of(&box, i - cluster->begin);
        best = i > best && costs[i] < costs[best] ? i : best;
    }
    return best;
}

exi_cluster_node *exi_cluster_tree_build(const exi_pieces *pieces, uint32_t count)
{
    exi_cluster_node *tree = exi_alloc(count, 2 * sizeof *tree);
    exi_cluster_node *boxes = exi_alloc(count, sizeof *boxes);
    float *costs = exi_alloc(count, sizeof *costs);
    if (tree && boxes && costs) {
        for (uint32_t i = 0; i < count; i++)
            boxes[i] = bound_patch(pieces, i);
        tree[0] = (exi_cluster_node){.end = count};
        for (uint32_t i = 0, made = 1; i < made; i++) {
            const uint32_t cut = find_cut(boxes, costs, &tree[i]);
            if (cut == tree[i].end)
                continue;
            tree[i].child = made;
            tree[made++] = (exi_cluster_node){.begin = tree[i].begin, .end = cut};
            tree[made++] = (exi_cluster_node){.begin = cut, .end = tree[i].end};
        }
    } else {
        free(tree);
        tree = NULL;
    }
    free(boxes);
    free(costs);
    return tree;
}
