#include "io/gltf/read/draco.h"
#include "io/gltf/write/builder.h"

#ifdef EXI_HAVE_DRACO
#include "io/gltf/read/draco_decoder.h"

/* Gives the accessor a view of its own, for the caller to fill; NULL after a failure. */
static uint8_t *make_room(exi_document *document, exi_item accessor, size_t count, size_t size)
{
    exi_builder builder = {.json = document->json};
    json_t *view = json_object();
    uint8_t *room = exi_view_renew(accessor.reader, document, view, count * size);
    exi_builder_set_index(&builder, accessor.json, "bufferView",
                          exi_builder_append(&builder, builder.json, "bufferViews", view));
    exi_builder_set_index(&builder, accessor.json, "count", count);
    json_object_del(accessor.json, "byteOffset");
    if (builder.failed)
        exi_reader_fail_memory(accessor.reader);
    return builder.failed ? NULL : room;
}

static void keep_attributes(exi_document *document, exi_item primitive, const exi_draco *mesh,
                            uint32_t count)
{
    const exi_item ids = exi_item_child(exi_item_extension(primitive, EXI_DRACO), "attributes");
    const char *name;
    json_t *id;
    json_object_foreach(ids.json, name, id)
    {
        const exi_item item =
            exi_item_link(exi_item_child(primitive, "attributes"), name, "accessors");
        exi_accessor layout;
        if (!item.json || !exi_accessor_layout(item, &layout))
            continue;
        uint8_t *to = make_room(document, item, count, layout.element_size);
        if (to &&
            (layout.type[0] == 'M' || !exi_draco_attribute(mesh, exi_json_index(id, SIZE_MAX),
                                                           layout.component, layout.width, to)))
            exi_item_fail(primitive, EXI_ERROR_INPUT, "its Draco data does not hold %s", name);
    }
}

static void keep_indices(exi_document *document, exi_item primitive, const exi_draco *mesh,
                         uint32_t triangles)
{
    exi_builder builder = {.json = document->json};
    /* The data has indices even if the primitive lists none. */
    if (!json_object_get(primitive.json, "indices"))
        exi_builder_set_index(&builder, primitive.json, "indices",
                              exi_builder_append(&builder, builder.json, "accessors",
                                                 json_pack("{ss}", "type", "SCALAR")));
    if (builder.failed)
        exi_reader_fail_memory(primitive.reader);
    const exi_item indices = exi_item_link(primitive, "indices", "accessors");
    uint8_t *to = exi_item_ok(indices)
                      ? make_room(document, indices, 3 * (size_t)triangles, sizeof(uint32_t))
                      : NULL;
    if (!to)
        return;
    exi_draco_indices(mesh, to);
    json_object_del(primitive.json, "mode");
    if (json_object_set_new(indices.json, "componentType", json_integer(EXI_GL_UNSIGNED_INT)) != 0)
        exi_reader_fail_memory(primitive.reader);
}

static bool has_data(exi_item holder, const char *key)
{
    return json_object_get(exi_item_link(holder, key, "accessors").json, "bufferView") != NULL;
}

static void decode_primitive(exi_document *document, exi_item primitive)
{
    const exi_item packed = exi_item_extension(primitive, EXI_DRACO);
    /* There may be a plain copy, or another primitive may have shared the data. */
    if (!packed.json || !exi_item_require(packed, "bufferView") ||
        (has_data(exi_item_child(primitive, "attributes"), "POSITION") &&
         has_data(primitive, "indices")))
        return;
    const exi_span stream = exi_view_content(exi_item_link(packed, "bufferView", "bufferViews"));
    if (!exi_item_ok(primitive))
        return;
    exi_draco *mesh;
    uint32_t vertices = 0, triangles = 0;
    if (exi_draco_decode(stream.data, stream.size, &mesh, &vertices, &triangles) ==
        EXI_ERROR_MEMORY) {
        exi_reader_fail_memory(primitive.reader);
    } else if (vertices == 0 || triangles == 0) {
        exi_item_fail(primitive, EXI_ERROR_INPUT, "its Draco data is damaged, or has no triangles");
    } else {
        keep_attributes(document, primitive, mesh, vertices);
        keep_indices(document, primitive, mesh, triangles);
    }
    exi_draco_free(mesh);
}
#endif

static void drop_stream(exi_document *document, exi_item primitive)
{
    (void)document;
    exi_view_discard(
        exi_item_link(exi_item_extension(primitive, EXI_DRACO), "bufferView", "bufferViews"));
    exi_extension_drop(primitive.json, EXI_DRACO);
}

static void visit_primitives(exi_reader *reader, exi_document *document,
                             void (*visit)(exi_document *, exi_item))
{
    for (uint32_t m = 0; m < exi_reader_count(reader, "meshes"); m++) {
        const exi_item mesh = exi_reader_item(reader, "meshes", m);
        for (uint32_t p = 0; p < json_array_size(exi_item_array(mesh, "primitives")); p++)
            if (reader->status == EXI_OK)
                visit(document, exi_item_primitive(mesh, p));
    }
}

void exi_unpack_draco(exi_reader *reader, exi_document *document)
{
#ifdef EXI_HAVE_DRACO
    visit_primitives(reader, document, decode_primitive);
#endif
    visit_primitives(reader, document, drop_stream);
    exi_extension_undeclare(document->json, EXI_DRACO);
}
