#include "io/gltf/write/baked_instances.h"

#include "base/memory.h"
#include "io/gltf/write/compose.h"

static const char INSTANCING[] = "EXT_mesh_gpu_instancing";

static const struct {
    const char *attribute, *key;
    uint32_t width;
} PARTS[] = {{"TRANSLATION", "translation", 3},
             {"ROTATION", "rotation", 4},
             {"SCALE", "scale", 3},
             {"_LIGHTMAP_SCALE_OFFSET", EXI_SCALE_OFFSET_KEY, 4}};

static json_t *node_at(const exi_baked *baked, size_t index)
{
    return json_array_get(json_object_get(baked->builder.json, "nodes"), index);
}

void exi_baked_set_scale_offset(exi_baked *baked, uint32_t object)
{
    json_t *node = node_at(baked, baked->source.document->placements[object].node);
    const exi_scale_offset *map = exi_atlas_instance(baked->atlas, object);
    if (map)
        exi_compose_extra(
            &baked->builder, node, EXI_SCALE_OFFSET_KEY,
            json_pack("[ffff]", map->scale.x, map->scale.y, map->offset.x, map->offset.y));
    else
        json_object_del(json_object_get(node, "extras"), EXI_SCALE_OFFSET_KEY);
}

/* A node's instances are its last children, and are numbered in a row. Returns how many. */
static uint32_t find_instances(const exi_baked *baked, const json_t *node, uint32_t *first)
{
    const exi_document *document = baked->source.document;
    const json_t *children = json_object_get(node, "children");
    uint32_t count = 0;
    for (size_t i = json_array_size(children); i-- > 0; count++) {
        const uint32_t child = exi_json_index(json_array_get(children, i), SIZE_MAX);
        if (child - document->first_instance_node >= document->instance_node_count)
            break;
        *first = child;
    }
    return count;
}

static const json_t *part_of(const json_t *node, size_t part)
{
    return json_object_get(PARTS[part].attribute[0] == '_' ? json_object_get(node, "extras") : node,
                           PARTS[part].key);
}

/* The reader has pointed any animation of morph weights at each instance. */
static bool can_fold(const exi_baked *baked, uint32_t first, uint32_t count)
{
    const json_t *mesh = json_object_get(node_at(baked, first), "mesh");
    const json_t *primitives =
        json_object_get(json_array_get(json_object_get(baked->builder.json, "meshes"),
                                       exi_json_index(mesh, SIZE_MAX)),
                        "primitives");
    bool alike = !json_object_get(json_array_get(primitives, 0), "targets");
    for (uint32_t i = first; alike && i < first + count; i++)
        alike = json_equal(json_object_get(node_at(baked, i), "mesh"), mesh);
    return alike;
}

static void fold(exi_baked *baked, json_t *node, uint32_t first, uint32_t count)
{
    exi_builder *builder = &baked->builder;
    json_t *attributes = json_object();
    float *values = exi_alloc(count, 4 * sizeof *values);
    builder->failed |= !values;
    for (size_t part = 0; values && part < sizeof PARTS / sizeof *PARTS; part++) {
        if (!part_of(node_at(baked, first), part))
            continue;
        const uint32_t width = PARTS[part].width;
        for (size_t i = 0; i < (size_t)count * width; i++)
            values[i] = (float)json_number_value(
                json_array_get(part_of(node_at(baked, first + i / width), part), i % width));
        const exi_accessor from = exi_accessor_over(values, count, EXI_GL_FLOAT, width);
        json_t *entry = json_object();
        exi_builder_pack(builder, entry, &from, NULL, count, 0);
        exi_builder_set_index(builder, attributes, PARTS[part].attribute,
                              exi_builder_append(builder, builder->json, "accessors", entry));
    }
    free(values);
    exi_builder_extend(builder, node, INSTANCING, json_pack("{so}", "attributes", attributes));
    exi_builder_share(builder, "extensionsRequired", json_string(INSTANCING));
    exi_builder_set(builder, node, "mesh",
                    json_incref(json_object_get(node_at(baked, first), "mesh")));
    json_t *children = json_object_get(node, "children");
    while (count-- > 0)
        json_array_remove(children, json_array_size(children) - 1);
    if (json_array_size(children) == 0)
        json_object_del(node, "children");
}

/* Only the roots of a scene can come after the instances. */
static void remove_nodes(exi_builder *builder, uint32_t first, uint32_t count)
{
    for (uint32_t i = count; i-- > 0;)
        json_array_remove(json_object_get(builder->json, "nodes"), first + i);
    const json_t *scenes = json_object_get(builder->json, "scenes");
    for (size_t s = 0; s < json_array_size(scenes); s++) {
        const json_t *roots = json_object_get(json_array_get(scenes, s), "nodes");
        for (size_t i = 0; i < json_array_size(roots); i++) {
            json_t *root = json_array_get(roots, i);
            if (json_integer_value(root) >= first)
                json_integer_set(root, json_integer_value(root) - count);
        }
    }
}

void exi_baked_fold_instances(exi_baked *baked)
{
    const exi_document *document = baked->source.document;
    if (!baked->atlas->instances || document->instance_node_count == 0)
        return;
    for (int folding = 0; folding < 2; folding++)
        for (uint32_t i = 0; i < document->first_instance_node && !baked->builder.failed; i++) {
            uint32_t first = 0;
            const uint32_t count = find_instances(baked, node_at(baked, i), &first);
            if (count > 0 && folding)
                fold(baked, node_at(baked, i), first, count);
            else if (count > 0 && !can_fold(baked, first, count))
                return;
        }
    remove_nodes(&baked->builder, document->first_instance_node, document->instance_node_count);
}
