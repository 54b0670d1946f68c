#include "engine/scene/box_tree.h"

#include "base/memory.h"
#include "base/order.h"

#include <float.h>

static const exi_box EMPTY = {{FLT_MAX, FLT_MAX, FLT_MAX}, {-FLT_MAX, -FLT_MAX, -FLT_MAX}};

static exi_box join(exi_box a, exi_box b)
{
    return (exi_box){exi_min3(a.low, b.low), exi_max3(a.high, b.high)};
}

/* The flattest axis of a box sorts first, which keeps floors and walls in nodes of their own. */
static uint32_t sort_key(exi_box box, exi_box all)
{
    const float scale = 1 / exi_max(exi_largest(exi_sub(all.high, all.low)), FLT_MIN);
    const exi_vec3 middle = exi_sub(exi_lerp(box.low, box.high, 0.5f), all.low);
    return (uint32_t)exi_largest_axis(exi_sub(box.low, box.high)) << EXI_MORTON_BITS |
           exi_morton(exi_scale(middle, scale));
}

bool exi_box_tree_build(const uint32_t *items, size_t count, exi_box_of *box_of,
                        const void *context, exi_box_tree *tree)
{
    size_t leaves = 1;
    while (leaves < count)
        leaves *= 2;
    *tree = (exi_box_tree){exi_alloc(leaves, 2 * sizeof(exi_box)),
                           exi_alloc(count, sizeof(uint32_t)), leaves};
    uint64_t *words = exi_alloc(count, 2 * sizeof *words);
    if (!tree->boxes || !tree->items || !words) {
        free(words);
        return false;
    }
    exi_box *boxes = tree->boxes, all = EMPTY;
    for (size_t i = 0; i < count; i++)
        all = join(all, boxes[i] = box_of(context, items[i]));
    for (size_t i = 0; i < count; i++)
        words[i] = (uint64_t)sort_key(boxes[i], all) << 32 | i;
    exi_sort_by_key(words, words + count, count);
    for (size_t i = 0; i < leaves; i++)
        boxes[leaves + i] = i < count ? boxes[(uint32_t)words[i]] : EMPTY;
    for (size_t i = 0; i < count; i++)
        tree->items[i] = items[(uint32_t)words[i]];
    for (size_t i = leaves - 1; i > 0; i--)
        boxes[i] = join(boxes[2 * i], boxes[2 * i + 1]);
    free(words);
    return true;
}

void exi_box_tree_free(exi_box_tree *tree)
{
    free(tree->boxes);
    free(tree->items);
    *tree = (exi_box_tree){0};
}

bool exi_box_search_next(exi_box_search *search, uint32_t *item)
{
    const exi_box_tree *tree = search->tree;
    while (search->node > 0 && search->visits_left > 0) {
        search->visits_left--;
        const size_t node = search->node;
        const exi_box *box = &tree->boxes[node];
        const bool touches = exi_largest(exi_max3(exi_sub(box->low, search->box.high),
                                                  exi_sub(search->box.low, box->high))) <= 0;
        if (touches && node < tree->leaves) {
            search->node = 2 * node;
            continue;
        }
        /* Up past every second child, and on to the next sibling; or 0, after the last. */
        const size_t above = node >> __builtin_ctzll(~(unsigned long long)node);
        search->node = above ? above + 1 : 0;
        if (touches) {
            *item = tree->items[node - tree->leaves];
            return true;
        }
    }
    return false;
}
