#include "io/gltf/read/read.h"

#include "io/gltf/nodes.h"
#include "io/gltf/profiles.h"
#include "io/gltf/read/confine.h"
#include "io/gltf/read/draco.h"
#include "io/gltf/read/meshopt.h"
#include "io/gltf/read/unpack.h"
#include "io/gltf/uri.h"
#include "io/support/unicode.h"

#include <string.h>

/* The extensions that a file may require. */
static const char *const KNOWN_EXTENSIONS[] = {
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
    "MOZ_lightmap",
    "KHR_materials_transmission",
    "KHR_materials_ior",
    "KHR_materials_volume",
    "KHR_materials_specular",
    "KHR_materials_diffuse_transmission",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_variants",
    "EXT_materials_bump",
    "EXT_texture_webp",
    "EXT_texture_avif",
    "KHR_texture_basisu",
    "MSFT_texture_dds",
    EXI_INSTANCING,
    EXI_LOD,
    EXI_VISIBILITY,
#ifdef EXI_HAVE_MESHOPT
    EXI_MESHOPT,
#endif
#ifdef EXI_HAVE_DRACO
    EXI_DRACO,
#endif
};

static bool split_glb(exi_item root, exi_span file, exi_span *text, exi_span *binary)
{
    struct {
        uint32_t magic, version, length;
    } header;
    struct {
        uint32_t length, type;
    } chunk;
    if (file.size < sizeof header)
        return exi_item_fail(root, EXI_ERROR_INPUT, "the file ends inside its GLB header");
    memcpy(&header, file.data, sizeof header);
    if (header.version != 2)
        return exi_item_fail(root, EXI_ERROR_UNSUPPORTED, "GLB version %u cannot be read, only 2",
                             header.version);
    if (header.length > file.size)
        return exi_item_fail(root, EXI_ERROR_INPUT,
                             "the file is cut short: its header gives %u bytes, but it has %zu",
                             header.length, file.size);
    *text = (exi_span){0};
    for (size_t at = sizeof header; at + sizeof chunk <= header.length; at += chunk.length) {
        memcpy(&chunk, file.data + at, sizeof chunk);
        at += sizeof chunk;
        if (chunk.length > header.length - at)
            return exi_item_fail(root, EXI_ERROR_INPUT,
                                 "the chunk at byte %zu runs past the end of the file",
                                 at - sizeof chunk);
        if (chunk.type == EXI_GLB_JSON && !text->data)
            *text = (exi_span){file.data + at, chunk.length};
        else if (chunk.type == EXI_GLB_BIN && !binary->data)
            *binary = (exi_span){file.data + at, chunk.length};
    }
    /* Some writers pad the JSON with zeros instead of spaces. */
    while (text->size > 0 && text->data[text->size - 1] == 0)
        text->size--;
    return text->data || exi_item_fail(root, EXI_ERROR_INPUT, "the GLB has no JSON chunk");
}

static bool is_known(const char *extension)
{
    for (size_t k = 0; extension && k < sizeof KNOWN_EXTENSIONS / sizeof *KNOWN_EXTENSIONS; k++)
        if (strcmp(extension, KNOWN_EXTENSIONS[k]) == 0)
            return true;
    return false;
}

static bool uses_unknown_extension(exi_item root)
{
    const json_t *used = exi_item_array(root, "extensionsUsed");
    for (size_t i = 0; i < json_array_size(used); i++)
        if (!is_known(json_string_value(json_array_get(used, i))))
            return true;
    return false;
}

static void check_version(exi_item root)
{
    const char *version = exi_item_text(exi_item_child(root, "asset"), "version");
    const char *least = exi_item_text(exi_item_child(root, "asset"), "minVersion");
    if (!version)
        exi_item_fail(root, EXI_ERROR_INPUT, "this is not glTF: \"asset\" gives no \"version\"");
    else if (strncmp(version, "2.", 2) != 0)
        exi_item_fail(root, EXI_ERROR_UNSUPPORTED, "glTF %s cannot be read, only 2.0", version);
    else if (least && strcmp(least, "2.0") != 0 && strncmp(least, "2.", 2) == 0)
        exi_item_fail(root, EXI_ERROR_UNSUPPORTED,
                      "the file needs glTF %s, and only 2.0 can be read", least);

    exi_item_array(root, "extensionsUsed");
    const json_t *required = exi_item_array(root, "extensionsRequired");
    for (size_t i = 0; i < json_array_size(required); i++) {
        const char *name = json_string_value(json_array_get(required, i));
        if (!is_known(name))
            exi_item_fail(root, EXI_ERROR_UNSUPPORTED,
                          "the file requires the extension %s, which is not supported",
                          name ? name : "without a name");
    }
}

static void read_data_uri(exi_item item, const char *uri, exi_resource *resource)
{
    exi_status status = exi_uri_data(uri, &resource->owned);
    if (status == EXI_ERROR_MEMORY)
        exi_reader_fail_memory(item.reader);
    else if (status != EXI_OK)
        exi_item_fail(item, status, "the data URI is not valid base64");
    resource->content = exi_bytes_span(&resource->owned);
}

static bool read_buffer_file(exi_document *document, exi_item item, const char *uri,
                             exi_resource *buffer)
{
    if (exi_uri_is_url(uri))
        return exi_item_fail(item, EXI_ERROR_UNSUPPORTED, "%s is a URL, and only files are read",
                             uri);
    buffer->path = exi_uri_path(document->path, uri);
    if (!buffer->path)
        return exi_reader_fail_memory(item.reader);
    if (!exi_buffer_belongs(document->path, buffer->path, exi_item_whole(item, "byteLength", 0)))
        return exi_item_fail(item, EXI_ERROR_INPUT,
                             "%s does not look like part of the model, so it is not read; a buffer "
                             "should be a .bin file in the model's folder",
                             uri);
    if (exi_file_size(buffer->path) > UINT32_MAX)
        return exi_item_fail(item, EXI_ERROR_LIMIT, "%s is past a buffer's limit of 4 GiB", uri);
    exi_error cause;
    exi_status status = exi_file_read(buffer->path, &document->inputs, &buffer->owned, &cause);
    buffer->content = exi_bytes_span(&buffer->owned);
    return status == EXI_OK || exi_item_fail(item, status, "%s", cause.message);
}

#ifdef EXI_HAVE_MESHOPT
static bool is_required(exi_item root, const char *extension)
{
    const json_t *required = exi_item_array(root, "extensionsRequired");
    for (size_t i = 0; i < json_array_size(required); i++) {
        const char *name = json_string_value(json_array_get(required, i));
        if (name && strcmp(name, extension) == 0)
            return true;
    }
    return false;
}
#endif

static bool read_buffer(exi_document *document, exi_item item, exi_span binary)
{
    exi_resource *buffer = exi_resources_add(&document->buffers);
    if (!buffer)
        return exi_reader_fail_memory(item.reader);
    exi_item_require(item, "byteLength");
    const uint32_t length = exi_item_whole(item, "byteLength", 0);
    const char *uri = exi_item_text(item, "uri");
    const bool embedded = !uri && item.index == 0 && binary.data;
#ifdef EXI_HAVE_MESHOPT
    /* Such a buffer only stands in for views that will be decoded from another. The tag is
     * optional. */
    if (exi_item_flag(exi_item_extension(item, EXI_MESHOPT), "fallback") ||
        (!uri && !embedded && is_required(exi_item_root(item.reader), EXI_MESHOPT)))
        return exi_item_ok(item);
#endif
    if (uri && exi_uri_is_data(uri))
        read_data_uri(item, uri, buffer);
    else if (uri)
        read_buffer_file(document, item, uri, buffer);
    else if (embedded)
        buffer->content = binary;
    else
        exi_item_require(item, "uri");
    if (length > buffer->content.size)
        return exi_item_fail(item, EXI_ERROR_INPUT, "\"byteLength\" is %u, but there are %zu bytes",
                             length, buffer->content.size);
    buffer->content.size = length;
    /* The bytes are held now, and a data URI would double them in every copy of the JSON. */
    json_object_del(item.json, "uri");
    return exi_item_ok(item);
}

static exi_status fetch_image(exi_document *document, exi_item item, exi_job *job)
{
    exi_resource *image = exi_resources_add(&document->images);
    if (!image)
        return exi_fail_memory(job->error);
    const char *uri = exi_item_text(item, "uri");
    if (uri && exi_uri_is_url(uri)) {
        exi_error cause;
        exi_fail_at(&cause, EXI_ERROR_UNSUPPORTED, document->path, 0,
                    "images[%u]: %s is a URL, and only files are read", item.index, uri);
        return exi_document_lack(document, job, &cause, EXI_PLAIN_TEXTURE);
    }
    if (uri && !exi_uri_is_data(uri)) {
        image->path = exi_uri_path(document->path, uri);
        return image->path ? exi_document_read_image(document, item.index, true, job)
                           : exi_fail_memory(job->error);
    }
    if (uri)
        read_data_uri(item, uri, image);
    else if (exi_item_require(item, "bufferView"))
        image->content = exi_view_content(exi_item_link(item, "bufferView", "bufferViews"));
    return exi_item_ok(item) ? exi_document_accept_image(document, item.index, true, job)
                             : item.reader->status;
}

static void read_image(exi_document *document, exi_item item, exi_job *job)
{
    const exi_status status = exi_item_ok(item) ? fetch_image(document, item, job) : EXI_OK;
    if (exi_item_ok(item))
        item.reader->status = status;
    json_object_del(item.json, "uri");
}

static void check_attributes(exi_item attributes, uint32_t vertex_count)
{
    const char *name;
    json_t *value;
    json_object_foreach(attributes.json, name, value)
    {
        exi_item accessor = exi_item_follow(attributes, name, value, "accessors");
        uint32_t count = exi_item_whole(accessor, "count", 0);
        if (vertex_count && count != vertex_count)
            exi_item_fail(attributes, EXI_ERROR_INPUT, "%s has %u elements, but POSITION has %u",
                          name, count, vertex_count);
    }
}

static void check_mesh(exi_item mesh)
{
    for (uint32_t p = 0; p < json_array_size(exi_item_array(mesh, "primitives")); p++) {
        const exi_item primitive = exi_item_primitive(mesh, p);
        exi_item attributes = exi_item_child(primitive, "attributes");
        uint32_t count =
            exi_item_whole(exi_item_link(attributes, "POSITION", "accessors"), "count", 0);
        check_attributes(attributes, count);
        const json_t *targets = exi_item_array(primitive, "targets");
        for (size_t t = 0; t < json_array_size(targets); t++) {
            attributes.json = json_array_get(targets, t);
            check_attributes(attributes, count);
        }
        exi_item_link(primitive, "indices", "accessors");
        exi_item_link(primitive, "material", "materials");
    }
}

static void check_layout(exi_reader *reader)
{
    for (uint32_t i = 0; i < exi_reader_count(reader, "bufferViews"); i++)
        exi_view_content(exi_reader_item(reader, "bufferViews", i));
    for (uint32_t i = 0; i < exi_reader_count(reader, "accessors"); i++) {
        exi_accessor accessor;
        if (exi_accessor_open(exi_reader_item(reader, "accessors", i), &accessor))
            exi_accessor_close(&accessor);
    }
    for (uint32_t i = 0; i < exi_reader_count(reader, "meshes"); i++)
        check_mesh(exi_reader_item(reader, "meshes", i));
    for (uint32_t i = 0; i < exi_reader_count(reader, "nodes"); i++)
        exi_item_link(exi_reader_item(reader, "nodes", i), "mesh", "meshes");
    for (uint32_t i = 0; i < exi_reader_count(reader, "materials"); i++)
        exi_item_child(exi_reader_item(reader, "materials", i), "extensions");
    for (uint32_t i = 0; i < exi_reader_count(reader, "textures"); i++) {
        exi_item texture = exi_reader_item(reader, "textures", i);
        exi_item_link(texture, "source", "images");
        exi_item_link(texture, "sampler", "samplers");
    }
    exi_item_array(exi_item_root(reader), "samplers");
}

exi_status exi_gltf_read(exi_document *document, exi_job *job)
{
    exi_reader reader = {document, job->error, EXI_OK};
    const bool is_glb = exi_span_starts(exi_bytes_span(&document->file), "glTF");
    if (!is_glb && !exi_unicode_convert(&document->file))
        return exi_fail_memory(job->error);
    exi_span text = exi_bytes_span(&document->file), binary = {0};
    if (is_glb && !split_glb(exi_item_root(&reader), text, &text, &binary))
        return reader.status;
    if (exi_span_starts(text, "\xef\xbb\xbf"))
        exi_span_take(&text, 3);
    reader.status = exi_json_parse(text, 0, document->path, !is_glb, &document->json, job->error);
    if (!is_glb)
        exi_bytes_free(&document->file);

    check_version(exi_item_root(&reader));
    for (uint32_t i = 0; i < exi_reader_count(&reader, "buffers") && reader.status == EXI_OK; i++)
        read_buffer(document, exi_reader_item(&reader, "buffers", i), binary);
    if (reader.status != EXI_OK)
        return reader.status;
    exi_unpack_meshopt(&reader, document);
    exi_unpack_draco(&reader, document);
    check_layout(&reader);
    exi_unpack_instances(&reader, document);
    exi_profiles_take_in(&reader, document);
    for (uint32_t i = 0; i < exi_reader_count(&reader, "images") && reader.status == EXI_OK; i++)
        read_image(document, exi_reader_item(&reader, "images", i), job);
    if (reader.status == EXI_OK)
        exi_confine_buffers(&reader, document, uses_unknown_extension(exi_item_root(&reader)));
    return reader.status;
}
