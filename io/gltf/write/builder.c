#include "io/gltf/write/builder.h"

#include "base/memory.h"

#include <string.h>

void exi_builder_init(exi_builder *builder, json_t *json)
{
    *builder = (exi_builder){.json = json, .failed = !json};
}

void exi_builder_free(exi_builder *builder)
{
    json_decref(builder->json);
    exi_bytes_free(&builder->binary);
    *builder = (exi_builder){0};
}

void exi_builder_set(exi_builder *builder, json_t *object, const char *key, json_t *value)
{
    builder->failed |= json_object_set_new_nocheck(object, key, value) != 0;
}

void exi_builder_set_index(exi_builder *builder, json_t *object, const char *key, size_t index)
{
    exi_builder_set(builder, object, key, json_integer((json_int_t)index));
}

void exi_builder_replace(exi_builder *builder, const char *list, size_t index, json_t *value)
{
    builder->failed |= json_array_set_new(json_object_get(builder->json, list), index, value) != 0;
}

uint32_t exi_builder_append(exi_builder *builder, json_t *object, const char *key, json_t *value)
{
    if (!json_object_get(object, key))
        exi_builder_set(builder, object, key, json_array());
    json_t *array = json_object_get(object, key);
    const size_t index = json_array_size(array);
    builder->failed |= json_array_append_new(array, value) != 0;
    return (uint32_t)index;
}

uint32_t exi_builder_share(exi_builder *builder, const char *list, json_t *value)
{
    const json_t *array = json_object_get(builder->json, list);
    for (uint32_t i = 0; i < json_array_size(array); i++) {
        if (json_equal(json_array_get(array, i), value)) {
            json_decref(value);
            return i;
        }
    }
    return exi_builder_append(builder, builder->json, list, value);
}

void exi_builder_extend(exi_builder *builder, json_t *object, const char *name, json_t *value)
{
    if (!json_object_get(object, "extensions"))
        exi_builder_set(builder, object, "extensions", json_object());
    exi_builder_set(builder, json_object_get(object, "extensions"), name, value);
    exi_builder_share(builder, "extensionsUsed", json_string(name));
}

static uint32_t fill_slot(exi_builder *builder, const char *list, size_t *next, json_t *value)
{
    const json_t *array = json_object_get(builder->json, list);
    for (; *next < json_array_size(array); ++*next) {
        if (json_array_get(array, *next) == json_null()) {
            exi_builder_replace(builder, list, *next, value);
            return (uint32_t)*next;
        }
    }
    return exi_builder_append(builder, builder->json, list, value);
}

static size_t round_up_to_4(size_t size)
{
    return (size + 3) / 4 * 4;
}

/* Zeroed room in the buffer, which always ends on a multiple of four; NULL after a failure. */
static uint8_t *make_room(exi_builder *builder, json_t *view, size_t size)
{
    exi_builder_set_index(builder, view, "buffer", 0);
    exi_builder_set_index(builder, view, "byteOffset", builder->binary.size);
    exi_builder_set_index(builder, view, "byteLength", size);
    uint8_t *room =
        builder->failed ? NULL : exi_bytes_extend(&builder->binary, round_up_to_4(size));
    if (room)
        memset(room, 0, round_up_to_4(size));
    builder->failed |= !room;
    return room;
}

void exi_builder_store(exi_builder *builder, json_t *view, exi_span content)
{
    uint8_t *room = make_room(builder, view, content.size);
    if (room)
        memcpy(room, content.data, content.size);
}

static void add_view(exi_builder *builder, json_t *user, json_t *view)
{
    exi_builder_set_index(builder, user, "bufferView",
                          fill_slot(builder, "bufferViews", &builder->next_view, view));
}

void exi_builder_attach(exi_builder *builder, json_t *object, exi_span content)
{
    json_t *view = json_object();
    exi_builder_store(builder, view, content);
    add_view(builder, object, view);
}

void exi_builder_pack(exi_builder *builder, json_t *entry, const exi_accessor *from,
                      const uint32_t *picks, uint32_t count, uint32_t target)
{
    /* Each element of a vertex attribute must start on a multiple of four bytes. */
    const size_t size = from->element_size;
    const size_t stride = target == EXI_GL_ARRAY_BUFFER ? round_up_to_4(size) : size;
    json_t *view = json_object();
    uint8_t *room = make_room(builder, view, count * stride);
    for (size_t i = 0; room && i < count; i++)
        memcpy(room + i * stride, from->data + (picks ? picks[i] : i) * from->stride, size);
    if (stride != size)
        exi_builder_set_index(builder, view, "byteStride", stride);
    if (target)
        exi_builder_set_index(builder, view, "target", target);
    add_view(builder, entry, view);
    json_object_del(entry, "byteOffset");
    json_object_del(entry, "sparse");
    exi_builder_set_index(builder, entry, "componentType", from->component);
    exi_builder_set_index(builder, entry, "count", count);
    exi_builder_set(builder, entry, "type", json_string_nocheck(from->type));
}

static void add_bounds(exi_builder *builder, json_t *entry, const exi_accessor *from,
                       const uint32_t *picks, uint32_t count)
{
    for (size_t c = 0; c < from->width; c++) {
        double bounds[2] = {INFINITY, -INFINITY};
        for (size_t i = 0; i < count; i++) {
            double value = exi_accessor_stored(from, picks ? picks[i] : i, c);
            bounds[0] = value < bounds[0] ? value : bounds[0];
            bounds[1] = value > bounds[1] ? value : bounds[1];
        }
        for (int end = 0; end < 2; end++)
            exi_builder_append(builder, entry, end ? "max" : "min",
                               from->component == EXI_GL_FLOAT
                                   ? json_real(isfinite(bounds[end]) ? bounds[end] : 0)
                                   : json_integer((json_int_t)bounds[end]));
    }
}

uint32_t exi_builder_attribute(exi_builder *builder, json_t *attributes, const char *name,
                               json_t *model, const exi_accessor *from, const uint32_t *picks,
                               uint32_t count)
{
    json_t *entry = json_object();
    builder->failed |= model && json_object_update(entry, model) != 0;
    json_object_del(entry, "min");
    json_object_del(entry, "max");
    exi_builder_pack(builder, entry, from, picks, count, EXI_GL_ARRAY_BUFFER);
    if (strcmp(name, "POSITION") == 0)
        add_bounds(builder, entry, from, picks, count);
    uint32_t index = fill_slot(builder, "accessors", &builder->next_accessor, entry);
    exi_builder_set_index(builder, attributes, name, index);
    return index;
}

void exi_builder_indices(exi_builder *builder, json_t *primitive, const uint32_t *indices,
                         uint32_t count, uint32_t vertex_count)
{
    /* The low half of each index comes first. The value 65535 itself is reserved. */
    exi_accessor from = exi_accessor_over(
        indices, count, vertex_count <= UINT16_MAX ? EXI_GL_UNSIGNED_SHORT : EXI_GL_UNSIGNED_INT,
        1);
    from.stride = sizeof *indices;
    json_t *entry = json_object();
    exi_builder_pack(builder, entry, &from, NULL, count, EXI_GL_ELEMENT_ARRAY_BUFFER);
    exi_builder_set_index(builder, primitive, "indices",
                          fill_slot(builder, "accessors", &builder->next_accessor, entry));
}

/* A free slot before a used one gets `filler`, since removing it would renumber the rest. */
static void close_slots(exi_builder *builder, const char *list, json_t *filler)
{
    json_t *array = json_object_get(builder->json, list);
    builder->failed |= !filler;
    for (size_t i = json_array_size(array); i-- > 0;) {
        if (json_array_get(array, i) != json_null())
            continue;
        if (i + 1 == json_array_size(array))
            json_array_remove(array, i);
        else
            exi_builder_replace(builder, list, i, json_incref(filler));
    }
    json_decref(filler);
}

void exi_builder_finish(exi_builder *builder)
{
    close_slots(
        builder, "accessors",
        json_pack("{si si ss}", "componentType", EXI_GL_FLOAT, "count", 1, "type", "SCALAR"));
    close_slots(builder, "bufferViews", json_pack("{si si}", "buffer", 0, "byteLength", 4));
    exi_builder_set(builder, builder->json, "buffers",
                    json_pack("[{sI}]", "byteLength", (json_int_t)builder->binary.size));
}
