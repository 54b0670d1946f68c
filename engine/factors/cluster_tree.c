/* Each run is cut where its two parts are most compact, as in a bounding-volume hierarchy. */
#include "engine/factors/cluster_tree.h"

#include "base/memory.h"

#include <float.h>

/* A part is at least this share of its run, which bounds the depth of the tree. */
static const double LEAST_PART = 1.0 / 16;

static const exi_patch_run NOWHERE = {.low = {FLT_MAX, FLT_MAX, FLT_MAX},
                                      .high = {-FLT_MAX, -FLT_MAX, -FLT_MAX}};

static void include(exi_patch_run *run, exi_vec3 low, exi_vec3 high)
{
    run->low = exi_min3(run->low, low);
    run->high = exi_max3(run->high, high);
}

static exi_patch_run bound_patch(const exi_pieces *pieces, uint32_t patch)
{
    exi_patch_run box = NOWHERE;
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

static float cost_of(const exi_patch_run *box, uint32_t count)
{
    return (float)count * exi_length(exi_max3(exi_sub(box->high, box->low), exi_v3(0, 0, 0)));
}

/* Sets a run's box, and returns the first patch of its second part. `costs` is scratch. */
static uint32_t find_cut(const exi_patch_run *boxes, float *costs, exi_patch_run *run)
{
    exi_patch_run box = NOWHERE;
    for (uint32_t i = run->end; i-- > run->begin;) {
        include(&box, boxes[i].low, boxes[i].high);
        costs[i] = cost_of(&box, run->end - i);
    }
    run->low = box.low;
    run->high = box.high;
    const uint32_t least = (uint32_t)ceil(LEAST_PART * (run->end - run->begin));
    uint32_t best = run->begin + least;
    box = NOWHERE;
    for (uint32_t i = run->begin + 1; i + least <= run->end; i++) {
        include(&box, boxes[i - 1].low, boxes[i - 1].high);
        costs[i] += cost_of(&box, i - run->begin);
        best = i > best && costs[i] < costs[best] ? i : best;
    }
    return best;
}

exi_patch_run *exi_patch_runs(const exi_pieces *pieces, uint32_t count)
{
    exi_patch_run *runs = exi_alloc(count, 2 * sizeof *runs);
    exi_patch_run *boxes = exi_alloc(count, sizeof *boxes);
    float *costs = exi_alloc(count, sizeof *costs);
    if (runs && boxes && costs) {
        for (uint32_t i = 0; i < count; i++)
            boxes[i] = bound_patch(pieces, i);
        runs[0] = (exi_patch_run){.end = count};
        for (uint32_t i = 0, made = 1; i < made; i++) {
            const uint32_t cut = find_cut(boxes, costs, &runs[i]);
            if (cut == runs[i].end)
                continue;
            runs[i].child = made;
            runs[made++] = (exi_patch_run){.begin = runs[i].begin, .end = cut};
            runs[made++] = (exi_patch_run){.begin = cut, .end = runs[i].end};
        }
    } else {
        free(runs);
        runs = NULL;
    }
    free(boxes);
    free(costs);
    return runs;
}
