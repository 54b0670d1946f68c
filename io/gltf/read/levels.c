#include "io/gltf/read/levels.h"

#include "base/memory.h"

#include <string.h>
#include <strings.h>

static const char MARK[] = "_LOD", DIGITS[] = "0123456789";

/* A name such as Crate_LOD1.002, in which Blender has numbered a copy. One without a level, such as
 * Crate.002, counts as level 0. */
typedef struct level_name {
    const char *stem, *copy;
    size_t stem_length;
    uint32_t level, node, parent;
} level_name;

/* Where the digits that end at `end` start. */
static const char *before_digits(const char *name, const char *end)
{
    while (end > name && strchr(DIGITS, end[-1]))
        end--;
    return end;
}

static level_name split(const char *name)
{
    const size_t mark = sizeof MARK - 1, most_digits = 2;
    const char *end = name + strlen(name), *digits = before_digits(name, end);
    if (digits < end && digits > name && digits[-1] == '.') {
        end = digits - 1;
        digits = before_digits(name, end);
    }
    level_name parts = {.stem = name, .copy = end, .stem_length = (size_t)(end - name)};
    if (digits < end && (size_t)(end - digits) <= most_digits && (size_t)(digits - name) >= mark &&
        strncasecmp(digits - mark, MARK, mark) == 0) {
        parts.stem_length = (size_t)(digits - name) - mark;
        parts.level = (uint32_t)strtoul(digits, NULL, 10);
    }
    return parts;
}

static int compare_objects(const level_name *a, const level_name *b)
{
    if (a->parent != b->parent)
        return a->parent > b->parent ? 1 : -1;
    if (a->stem_length != b->stem_length)
        return a->stem_length > b->stem_length ? 1 : -1;
    const int order = memcmp(a->stem, b->stem, a->stem_length);
    return order ? order : strcmp(a->copy, b->copy);
}

static int compare_levels(const void *first, const void *second)
{
    const level_name *a = first, *b = second;
    const int order = compare_objects(a, b);
    if (order || a->level != b->level)
        return order ? order : a->level > b->level ? 1 : -1;
    return (a->node > b->node) - (a->node < b->node);
}

static void group_siblings(level_name *names, size_t count, exi_node_settings *settings)
{
    qsort(names, count, sizeof *names, compare_levels);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && compare_objects(&names[first], &names[end]) == 0)
            end++;
        for (size_t i = first; names[first].level != names[end - 1].level && i < end; i++) {
            settings[names[i].node].lod_group = names[first].node + 1;
            settings[names[i].node].lod_level = names[i].level;
        }
    }
}

void exi_find_levels(exi_reader *reader, const exi_tree *tree, exi_node_settings *settings)
{
    level_name *names = exi_alloc(tree->count, sizeof *names);
    if (!names) {
        exi_reader_fail_memory(reader);
        return;
    }
    size_t count = 0;
    bool any = false;
    for (uint32_t i = 0; i < tree->count; i++) {
        const exi_item node = exi_reader_item(reader, "nodes", tree->order[i]);
        const char *name = exi_item_text(node, "name");
        name = name ? name : exi_item_text(exi_item_link(node, "mesh", "meshes"), "name");
        if (!name)
            continue;
        names[count] = split(name);
        names[count].node = node.index;
        names[count].parent = tree->nodes[node.index].parent;
        any |= names[count++].level > 0;
    }
    if (any)
        group_siblings(names, count, settings);
    free(names);
    for (uint32_t i = 0; i < tree->count; i++) {
        const exi_node *node = &tree->nodes[tree->order[i]];
        if (node->level == 0)
            continue;
        settings[node->finest].lod_group = settings[tree->order[i]].lod_group = node->finest + 1;
        settings[tree->order[i]].lod_level = settings[node->finest].lod_level + node->level;
    }
}
