#include "io/gltf/read/settings.h"

#include "io/gltf/read/extras.h"
#include "io/gltf/read/levels.h"
#include "io/gltf/write/compose.h"

#include <fnmatch.h>
#include <string.h>

/* A level of detail inside another counts in steps of this. */
enum {
    NESTED_LEVEL = 256
};

typedef bool name_test(exi_item node, const char *text);

static bool is_named_or_all(exi_item node, const char *name)
{
    return strcmp(name, "all") == 0 || exi_node_is_named(node, name);
}

/* A name may hold brackets, so it is also tried as it is. */
static bool fits_pattern(exi_item node, const char *pattern)
{
    const exi_item light =
        exi_item_link(exi_item_extension(node, "KHR_lights_punctual"), "light", "lights");
    const exi_item named[] = {node, exi_item_link(node, "mesh", "meshes"), light};
    for (size_t i = 0; i < sizeof named / sizeof *named; i++) {
        const char *name = exi_item_text(named[i], "name");
        if (name && fnmatch(pattern, name, 0) == 0)
            return true;
    }
    return exi_node_is_named(node, pattern);
}

/* Sets an extra on each node that passes the test. Returns whether any did. */
static bool mark(exi_reader *reader, const exi_tree *tree, name_test *test, const char *text,
                 const char *key)
{
    exi_builder builder = {0};
    bool found = false;
    for (uint32_t i = 0; i < tree->count; i++) {
        const exi_item node = exi_reader_item(reader, "nodes", tree->order[i]);
        if (test(node, text)) {
            exi_compose_extra(&builder, node.json, key, json_true());
            found = true;
        }
    }
    if (builder.failed)
        exi_reader_fail_memory(reader);
    return found;
}

static void apply_options(exi_reader *reader, const exi_tree *tree, const exi_load_options *options,
                          exi_job *job)
{
    for (uint32_t i = 0; i < options->flip_count; i++)
        if (!mark(reader, tree, is_named_or_all, options->flips[i], "flipped"))
            exi_item_fail(exi_item_root(reader), EXI_ERROR_INPUT,
                          "there is no object named \"%s\" to flip", options->flips[i]);
    for (uint32_t i = 0; i < options->exclude_count && reader->status == EXI_OK; i++) {
        if (mark(reader, tree, fits_pattern, options->excludes[i], "exclude") ||
            reader->status != EXI_OK)
            continue;
        exi_error cause;
        exi_fail_at(&cause, EXI_ERROR_INPUT, reader->document->path, 0,
                    "no object's name fits \"%s\"", options->excludes[i]);
        reader->status = exi_document_lack(reader->document, job, &cause, "it excludes nothing");
    }
}

static void read_extras(exi_item item, exi_job *job, exi_node_settings *own)
{
    own->excluded |= exi_extra_number(item, "exclude", 0, job) != 0;
    own->texel_scale = exi_extra_number(item, "texel_scale", own->texel_scale, job);
    own->shadows_only = exi_extra_number(item, "shadows_only", own->shadows_only, job) != 0;
    own->flipped = exi_extra_number(item, "flipped", own->flipped, job) != 0;
    own->group = exi_extra_text(item, "light_group", own->group, job);
    const float casts = exi_extra_number(item, "cast_shadows", NAN, job);
    if (!isnan(casts))
        own->shadows = casts != 0 ? EXI_SHADOWS_ON : EXI_SHADOWS_OFF;
    const char *name = exi_item_text(item, "name");
    own->name = name && name[0] ? name : own->name;
    if (!(own->texel_scale > 0 && isfinite(own->texel_scale)))
        exi_item_fail(item, EXI_ERROR_INPUT, "the extra \"texel_scale\" must be above 0");
}

static bool is_hidden(exi_item node)
{
    const exi_item visibility = exi_item_extension(node, EXI_VISIBILITY);
    return json_object_get(visibility.json, "visible") && !exi_item_flag(visibility, "visible");
}

bool exi_read_settings(exi_reader *reader, const exi_tree *tree, const exi_load_options *options,
                       exi_job *job, exi_node_settings *settings)
{
    apply_options(reader, tree, options, job);
    exi_find_levels(reader, tree, settings);
    for (uint32_t i = 0; i < tree->count && reader->status == EXI_OK; i++) {
        const exi_item node = exi_reader_item(reader, "nodes", tree->order[i]);
        const uint32_t above = exi_tree_above(tree, node.index);
        exi_node_settings *own = &settings[node.index];
        const exi_node_settings level = *own;
        *own = above == EXI_NONE ? (exi_node_settings){.texel_scale = 1} : settings[above];
        if (own->lod_group && own->lod_group != level.lod_group) {
            own->lod_level += NESTED_LEVEL * level.lod_level;
        } else {
            own->lod_group = level.lod_group;
            own->lod_level = level.lod_level;
        }
        own->excluded |= is_hidden(node);
        read_extras(exi_item_link(node, "mesh", "meshes"), job, own);
        read_extras(node, job, own);
    }
    return reader->status == EXI_OK;
}
