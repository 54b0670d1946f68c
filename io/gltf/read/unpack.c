#include "io/gltf/read/unpack.h"

#include "io/gltf/write/compose.h"
#include "io/support/limits.h"

#include <string.h>

uint8_t *exi_view_renew(exi_reader *reader, exi_document *document, json_t *view, size_t size)
{
    exi_builder builder = {.json = document->json};
    exi_resource *buffer = exi_resources_add(&document->buffers);
    if (!buffer || !exi_bytes_extend(&buffer->owned, size)) {
        exi_reader_fail_memory(reader);
        return NULL;
    }
    buffer->content = exi_bytes_span(&buffer->owned);
    exi_builder_set_index(&builder, view, "buffer",
                          exi_builder_append(&builder, builder.json, "buffers",
                                             json_pack("{sI}", "byteLength", (json_int_t)size)));
    exi_builder_set_index(&builder, view, "byteLength", size);
    json_object_del(view, "byteOffset");
    if (builder.failed)
        exi_reader_fail_memory(reader);
    return builder.failed ? NULL : buffer->owned.data;
}

void exi_extension_drop(json_t *object, const char *name)
{
    json_t *extensions = json_object_get(object, "extensions");
    if (json_object_del(extensions, name) == 0 && json_object_size(extensions) == 0)
        json_object_del(object, "extensions");
}

void exi_extension_undeclare(json_t *root, const char *name)
{
    const char *const keys[] = {"extensionsUsed", "extensionsRequired"};
    for (size_t k = 0; k < 2; k++) {
        json_t *list = json_object_get(root, keys[k]);
        for (size_t i = json_array_size(list); i-- > 0;) {
            const char *text = json_string_value(json_array_get(list, i));
            if (text && strcmp(text, name) == 0)
                json_array_remove(list, i);
        }
        if (json_array_size(list) == 0)
            json_object_del(root, keys[k]);
    }
}

static const struct {
    const char *attribute, *key;
    uint32_t width;
} PARTS[] = {{"TRANSLATION", "translation", 3},
             {"ROTATION", "rotation", 4},
             {"SCALE", "scale", 3},
             {"_LIGHTMAP_SCALE_OFFSET", "lightmap_scale_offset", 4}};

/* The instances are the last `count` nodes. */
static void place_instances(exi_builder *builder, exi_item attributes, size_t part, uint32_t count)
{
    const exi_item item = exi_item_link(attributes, PARTS[part].attribute, "accessors");
    exi_accessor values;
    if (!item.json || !exi_accessor_open(item, &values))
        return;
    if (values.width != PARTS[part].width || values.type[0] != 'V' || values.count != count)
        exi_item_fail(attributes, EXI_ERROR_INPUT, "%s must be a VEC%u for each of %u instances",
                      PARTS[part].attribute, PARTS[part].width, count);
    const json_t *nodes = json_object_get(builder->json, "nodes");
    for (uint32_t i = 0; i < count && exi_item_ok(item) && !builder->failed; i++) {
        float numbers[4];
        for (uint32_t c = 0; c < values.width; c++)
            numbers[c] = exi_accessor_value(&values, i, c);
        /* An attribute of our own becomes an extra. */
        (PARTS[part].attribute[0] == '_' ? exi_compose_extra : exi_builder_set)(
            builder, json_array_get(nodes, json_array_size(nodes) - count + i), PARTS[part].key,
            exi_json_floats(numbers, values.width));
    }
    exi_accessor_close(&values);
}

static exi_item instance_attributes(exi_item node)
{
    return exi_item_child(exi_item_extension(node, EXI_INSTANCING), "attributes");
}

static uint32_t count_instances(exi_item node)
{
    const exi_item attributes = instance_attributes(node);
    const json_t *first = json_object_iter_value(json_object_iter(attributes.json));
    return exi_item_whole(exi_item_follow(attributes, "attributes", first, "accessors"), "count",
                          0);
}

/* The node's morph weights have gone to the last `count` nodes, and their animation must follow. */
static void retarget_weights(exi_builder *builder, uint32_t node, uint32_t count)
{
    const size_t end = json_array_size(json_object_get(builder->json, "nodes"));
    const json_t *animations = json_object_get(builder->json, "animations");
    for (size_t a = 0; a < json_array_size(animations); a++) {
        json_t *animation = json_array_get(animations, a);
        json_t *channels = json_object_get(animation, "channels");
        for (size_t c = json_array_size(channels); c-- > 0;) {
            json_t *channel = json_array_get(channels, c);
            const char *path = json_string_value(exi_json_find(channel, "target", "path", NULL));
            if (!path || strcmp(path, "weights") != 0 ||
                exi_json_index(exi_json_find(channel, "target", "node", NULL), end) != node)
                continue;
            for (size_t i = end - count; i < end && !builder->failed; i++) {
                json_t *copy = json_deep_copy(channel);
                exi_builder_set_index(builder, json_object_get(copy, "target"), "node", i);
                exi_builder_append(builder, animation, "channels", copy);
            }
            json_array_remove(channels, c);
            break;
        }
    }
}

static void expand(exi_builder *builder, exi_item node)
{
    const uint32_t count = count_instances(node);
    json_t *mesh = json_object_get(node.json, "mesh");
    if (count == 0 || !mesh)
        return;
    exi_item_array(node, "children");
    for (uint32_t i = 0; i < count && exi_item_ok(node) && !builder->failed; i++) {
        json_t *child =
            json_pack("{sO sO* sO*}", "mesh", mesh, "name", json_object_get(node.json, "name"),
                      "weights", json_object_get(node.json, "weights"));
        exi_builder_append(
            builder, node.json, "children",
            json_integer(exi_builder_append(builder, builder->json, "nodes", child)));
    }
    for (size_t part = 0; part < sizeof PARTS / sizeof *PARTS; part++)
        place_instances(builder, instance_attributes(node), part, count);
    if (exi_item_ok(node) && !builder->failed)
        retarget_weights(builder, node.index, count);
    json_object_del(node.json, "mesh");
    json_object_del(node.json, "weights");
    json_object_del(node.json, "skin");
}

void exi_unpack_instances(exi_reader *reader, exi_document *document)
{
    exi_builder builder = {.json = document->json};
    const uint32_t count = exi_reader_count(reader, "nodes");
    uint64_t total = count;
    for (uint32_t i = 0; i < count; i++)
        total += count_instances(exi_reader_item(reader, "nodes", i));
    if (total > EXI_MAX_NODES)
        exi_item_fail(exi_item_root(reader), EXI_ERROR_LIMIT,
                      "a scene holds at most %d nodes, counting each instance", EXI_MAX_NODES);
    for (uint32_t i = 0; i < count && reader->status == EXI_OK; i++) {
        const exi_item node = exi_reader_item(reader, "nodes", i);
        expand(&builder, node);
        exi_extension_drop(node.json, EXI_INSTANCING);
        if (builder.failed)
            exi_reader_fail_memory(reader);
    }
    exi_extension_undeclare(builder.json, EXI_INSTANCING);
    document->first_instance_node = count;
    document->instance_node_count = exi_reader_count(reader, "nodes") - count;
}
