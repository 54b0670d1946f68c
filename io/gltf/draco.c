/* KHR_draco_mesh_compression. Draco has no C interface, but Assimp holds its decoder. So each
 * primitive goes to Assimp as a small glTF file of its own, with every attribute but the position
 * disguised as a colour, which Assimp hands back unchanged. */
#include "io/gltf/builder.h"
#include "io/gltf/unpack.h"

#ifdef EXI_HAVE_ASSIMP
#include "io/assimp/library.h"

#include <stdio.h>
#include <string.h>

/* Even a perfect grid costs Draco more than this allows. */
static const uint64_t MOST_ELEMENTS_A_BYTE = 1 << 14;

typedef struct draco_job {
    exi_document *document;
    exi_item primitive, packed;
    exi_span stream;
    /* The accessors of the position, and then of each colour. */
    exi_item accessors[1 + AI_MAX_NUMBER_OF_COLOR_SETS];
    size_t count;
} draco_job;

/* The number that Assimp divides a colour's components by; 0 for those it is given as floats. */
static double unit_of(uint32_t component, size_t slot)
{
    if (slot == 0)
        return 0;
    return component == EXI_GL_UNSIGNED_BYTE    ? UINT8_MAX
           : component == EXI_GL_UNSIGNED_SHORT ? UINT16_MAX
                                                : 0;
}

static void describe_attribute(draco_job *job, exi_builder *file, json_t *primitive,
                               const char *name)
{
    const exi_item ids = exi_item_child(job->packed, "attributes");
    const exi_item item =
        exi_item_link(exi_item_child(job->primitive, "attributes"), name, "accessors");
    if (!item.json || !exi_item_require(ids, name))
        return;
    if (job->count == sizeof job->accessors / sizeof *job->accessors) {
        exi_item_fail(ids, EXI_ERROR_UNSUPPORTED, "Draco data has more than %zu attributes",
                      job->count);
        return;
    }
    exi_accessor layout;
    if (!exi_accessor_layout(item, &layout))
        return;
    if (layout.type[0] == 'M' || (job->count == 0 && layout.width != 3) ||
        layout.count > MOST_ELEMENTS_A_BYTE * job->stream.size)
        exi_item_fail(ids, EXI_ERROR_INPUT, "the Draco data cannot hold %s", name);
    char alias[32] = "POSITION";
    if (job->count > 0)
        snprintf(alias, sizeof alias, "COLOR_%zu", job->count - 1);
    const int component =
        unit_of(layout.component, job->count) > 0 ? (int)layout.component : EXI_GL_FLOAT;
    exi_builder_set_index(
        file, json_object_get(primitive, "attributes"), alias,
        exi_builder_append(file, file->json, "accessors",
                           json_pack("{si sI ss}", "componentType", component, "count",
                                     (json_int_t)layout.count, "type", layout.type)));
    exi_builder_set_index(file,
                          exi_json_find(primitive, "extensions", EXI_DRACO, "attributes", NULL),
                          alias, exi_item_whole(ids, name, 0));
    job->accessors[job->count++] = item;
}

static bool describe(draco_job *job, exi_bytes *text)
{
    const json_int_t size = (json_int_t)job->stream.size;
    const json_int_t corners =
        exi_item_whole(exi_item_link(job->primitive, "indices", "accessors"), "count", 0);
    if (corners == 0 || (uint64_t)corners > MOST_ELEMENTS_A_BYTE * job->stream.size ||
        !exi_item_require(exi_item_child(job->primitive, "attributes"), "POSITION"))
        return exi_item_fail(job->primitive, EXI_ERROR_INPUT,
                             "Draco data needs indices, and no more than it can hold");
    json_t *primitive = json_pack("{s{} si s{s{si s{}}}}", "attributes", "indices", 0, "extensions",
                                  EXI_DRACO, "bufferView", 0, "attributes");
    exi_builder file;
    exi_builder_init(
        &file, json_pack("{s{ss} s[s] s[{sI ss}] s[{si sI}] s[{si sI ss}] s[{s[O]}] s[{si}] "
                         "s[{s[i]}] si}",
                         "asset", "version", "2.0", "extensionsUsed", EXI_DRACO, "buffers",
                         "byteLength", size, "uri", "draco.bin", "bufferViews", "buffer", 0,
                         "byteLength", size, "accessors", "componentType", EXI_GL_UNSIGNED_INT,
                         "count", corners, "type", "SCALAR", "meshes", "primitives", primitive,
                         "nodes", "mesh", 0, "scenes", "nodes", 0, "scene", 0));
    describe_attribute(job, &file, primitive, "POSITION");
    const char *name;
    json_t *id, *ids = exi_item_child(job->packed, "attributes").json;
    json_object_foreach(ids, name, id)
    {
        if (strcmp(name, "POSITION") != 0)
            describe_attribute(job, &file, primitive, name);
    }
    if (file.failed || !exi_json_dump(file.json, JSON_COMPACT, text))
        exi_reader_fail_memory(job->primitive.reader);
    json_decref(primitive);
    exi_builder_free(&file);
    return exi_item_ok(job->primitive);
}

/* Gives the accessor a view of its own, for the caller to fill; NULL after a failure. */
static uint8_t *make_room(draco_job *job, exi_item accessor, size_t size)
{
    exi_builder builder = {.json = job->document->json};
    json_t *view = json_object();
    uint8_t *room = exi_view_renew(accessor.reader, job->document, view, size);
    exi_builder_set_index(&builder, accessor.json, "bufferView",
                          exi_builder_append(&builder, builder.json, "bufferViews", view));
    json_object_del(accessor.json, "byteOffset");
    if (builder.failed)
        exi_reader_fail_memory(accessor.reader);
    return builder.failed ? NULL : room;
}

static void keep_attribute(draco_job *job, const struct aiMesh *mesh, size_t slot)
{
    const float *values = slot ? (const float *)mesh->mColors[slot - 1] : (float *)mesh->mVertices;
    exi_accessor layout;
    if (!exi_accessor_layout(job->accessors[slot], &layout))
        return;
    if (!values || layout.count != mesh->mNumVertices) {
        exi_item_fail(job->accessors[slot], EXI_ERROR_INPUT, "it does not match its Draco data");
        return;
    }
    const size_t size = layout.element_size / layout.width;
    const double unit = fmax(unit_of(layout.component, slot), 1);
    uint8_t *to = make_room(job, job->accessors[slot], layout.count * layout.element_size);
    for (size_t i = 0; to && i < (size_t)layout.count * layout.width; i++, to += size) {
        const float value = values[i / layout.width * (slot ? 4 : 3) + i % layout.width];
        const long long whole = llrint(value * unit);
        memcpy(to, layout.component == EXI_GL_FLOAT ? (const void *)&value : &whole, size);
    }
}

static void keep_mesh(draco_job *job, const struct aiMesh *mesh)
{
    for (size_t slot = 0; slot < job->count; slot++)
        keep_attribute(job, mesh, slot);
    exi_builder builder = {0};
    const exi_item indices = exi_item_link(job->primitive, "indices", "accessors");
    const size_t size = sizeof(uint32_t[3]);
    uint8_t *to = make_room(job, indices, mesh->mNumFaces * size);
    for (size_t i = 0; to && i < mesh->mNumFaces; i++)
        memcpy(to + i * size, mesh->mFaces[i].mIndices, size);
    exi_builder_set_index(&builder, indices.json, "componentType", EXI_GL_UNSIGNED_INT);
    exi_builder_set_index(&builder, indices.json, "count", 3 * (size_t)mesh->mNumFaces);
    json_object_del(job->primitive.json, "mode");
    if (builder.failed)
        exi_reader_fail_memory(indices.reader);
}

static void decode_primitive(exi_document *document, exi_item primitive)
{
    draco_job job = {document, primitive, exi_item_extension(primitive, EXI_DRACO), .count = 0};
    const exi_item positions =
        exi_item_link(exi_item_child(primitive, "attributes"), "POSITION", "accessors");
    const exi_item indices = exi_item_link(primitive, "indices", "accessors");
    /* There may be a plain copy, or another primitive may have shared the data. */
    if (!job.packed.json || !exi_item_require(job.packed, "bufferView") ||
        (json_object_get(positions.json, "bufferView") &&
         (!indices.json || json_object_get(indices.json, "bufferView"))))
        return;
    job.stream = exi_view_content(exi_item_link(job.packed, "bufferView", "bufferViews"));
    exi_bytes text = {0};
    if (exi_item_ok(primitive) && describe(&job, &text)) {
        const exi_assimp_file files[] = {
            {"draco.gltf", exi_bytes_span(&text)}, {"draco.bin", job.stream}, {0}};
        exi_error cause;
        const struct aiScene *scene = exi_assimp_import(files, 0, NULL, &cause);
        if (!scene)
            exi_item_fail(primitive, cause.status, "its Draco data %s", cause.message);
        else if (scene->mNumMeshes != 1 ||
                 scene->mMeshes[0]->mPrimitiveTypes != aiPrimitiveType_TRIANGLE ||
                 scene->mMeshes[0]->mNumFaces == 0)
            exi_item_fail(primitive, EXI_ERROR_INPUT, "its Draco data holds no triangles");
        else
            keep_mesh(&job, scene->mMeshes[0]);
        aiReleaseImport(scene);
    }
    exi_bytes_free(&text);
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
#ifdef EXI_HAVE_ASSIMP
    visit_primitives(reader, document, decode_primitive);
#endif
    visit_primitives(reader, document, drop_stream);
    exi_extension_undeclare(document->json, EXI_DRACO);
}
