#include "io/gltf/write/compose.h"

#include "base/memory.h"

#include <string.h>

/* Marks a corner's normal as that of the triangle whose number fills the other bits. */
static const uint32_t FLAT = UINT32_C(1) << 31;

void exi_compose_begin(exi_builder *builder)
{
    exi_builder_init(builder,
                     json_pack("{s{ss ss+} si s[{}]}", "asset", "version", "2.0", "generator",
                               "Exitance ", exi_version(), "scene", 0, "scenes"));
}

bool exi_compose_end(exi_builder *builder, exi_document *document)
{
    const size_t listed = json_array_size(json_object_get(builder->json, "images"));
    for (size_t i = listed; i < document->images.count; i++) {
        const char *path = document->images.items[i].path;
        exi_builder_append(builder, builder->json, "images",
                           path ? json_pack("{so}", "name", exi_json_text(exi_path_name(path)))
                                : json_object());
    }
    exi_builder_finish(builder);
    exi_resources *buffers = &document->buffers;
    for (size_t i = 1; i < buffers->count; i++)
        exi_builder_append(
            builder, builder->json, "buffers",
            json_pack("{sI}", "byteLength", (json_int_t)buffers->items[i].content.size));
    if (builder->failed || (buffers->count == 0 && !exi_resources_add(buffers)))
        return false;
    buffers->items[0].owned = builder->binary;
    buffers->items[0].content = exi_bytes_span(&builder->binary);
    json_decref(document->json);
    document->json = builder->json;
    *builder = (exi_builder){0};
    return true;
}

void exi_compose_extra(exi_builder *builder, json_t *object, const char *key, json_t *value)
{
    if (!json_is_object(json_object_get(object, "extras")))
        exi_builder_set(builder, object, "extras", json_object());
    exi_builder_set(builder, json_object_get(object, "extras"), key, value);
}

json_t *exi_compose_node(exi_builder *builder, const char *name)
{
    json_t *node = name && name[0] ? json_pack("{so}", "name", exi_json_text(name)) : json_object();
    uint32_t index = exi_builder_append(builder, builder->json, "nodes", node);
    json_t *scene =
        json_array_get(json_object_get(builder->json, "scenes"),
                       (size_t)json_integer_value(json_object_get(builder->json, "scene")));
    if (scene)
        exi_builder_append(builder, scene, "nodes", json_integer(index));
    return builder->failed ? NULL : node;
}

/* glTF gives normals to all of a primitive's vertices or to none. Marks the corners that lack one
 * and writes their triangles' normals to `flat`. Returns false if all lack one. */
static bool mark_flat_corners(const exi_vertex_arrays *arrays, exi_weld_key *corners,
                              uint32_t triangle_count, exi_vec3 *flat)
{
    bool any = false;
    for (uint32_t i = 0; i < 3 * triangle_count; i++) {
        uint32_t *normal = &corners[i].part[EXI_CORNER_NORMAL];
        if (!arrays->normals || (*normal != EXI_NONE && exi_length(arrays->normals[*normal]) == 0))
            *normal = EXI_NONE;
        any |= *normal != EXI_NONE;
    }
    for (uint32_t i = 0; any && i < 3 * triangle_count; i++) {
        if (corners[i].part[EXI_CORNER_NORMAL] != EXI_NONE)
            continue;
        exi_vec3 p[3];
        for (uint32_t k = 0; k < 3; k++)
            p[k] = arrays->positions[corners[i - i % 3 + k].part[EXI_CORNER_POSITION]];
        flat[i / 3] =
            exi_cross(exi_normalize(exi_sub(p[1], p[0])), exi_normalize(exi_sub(p[2], p[0])));
        corners[i].part[EXI_CORNER_NORMAL] = FLAT | i / 3;
    }
    return any;
}

typedef struct vertex_writer {
    exi_builder *builder;
    json_t *attributes;
    const exi_weld_key *vertices;
    uint32_t count;
    exi_vec3 *scratch; /* one for each vertex */
} vertex_writer;

static void put_scratch(vertex_writer *out, const char *name, uint32_t width)
{
    exi_accessor from = exi_accessor_over(out->scratch, out->count, EXI_GL_FLOAT, width);
    from.stride = sizeof *out->scratch;
    exi_builder_attribute(out->builder, out->attributes, name, NULL, &from, NULL, out->count);
}

/* `flat` is NULL if the primitive has no normals. */
static void put_vertices(vertex_writer *out, const exi_vertex_arrays *arrays, const exi_vec3 *flat)
{
    for (uint32_t i = 0; i < out->count; i++)
        out->scratch[i] = arrays->positions[out->vertices[i].part[EXI_CORNER_POSITION]];
    put_scratch(out, "POSITION", 3);
    if (flat) {
        for (uint32_t i = 0; i < out->count; i++) {
            uint32_t at = out->vertices[i].part[EXI_CORNER_NORMAL];
            exi_vec3 normal = exi_normalize(at & FLAT ? flat[at & ~FLAT] : arrays->normals[at]);
            out->scratch[i] = exi_length(normal) > 0 ? normal : exi_v3(0, 1, 0);
        }
        put_scratch(out, "NORMAL", 3);
    }
    for (int set = 0; set < 2 && (arrays->uvs[set] || arrays->uvs[1]); set++) {
        for (uint32_t i = 0; i < out->count; i++) {
            uint32_t at = out->vertices[i].part[EXI_CORNER_UV];
            exi_vec2 uv = arrays->uvs[set] && at != EXI_NONE ? arrays->uvs[set][at] : (exi_vec2){0};
            out->scratch[i] = exi_v3(uv.x, uv.y, 0);
        }
        put_scratch(out, set ? "TEXCOORD_1" : "TEXCOORD_0", 2);
    }
    if (arrays->colors) {
        for (uint32_t i = 0; i < out->count; i++) {
            exi_vec3 color = arrays->colors[out->vertices[i].part[EXI_CORNER_POSITION]];
            out->scratch[i] = exi_min3(exi_max3(color, exi_v3(0, 0, 0)), exi_v3(1, 1, 1));
        }
        put_scratch(out, "COLOR_0", 3);
    }
}

static json_t *mesh_of(exi_builder *builder, json_t *node)
{
    if (!json_object_get(node, "mesh")) {
        json_t *mesh = json_pack("{sO*}", "name", json_object_get(node, "name"));
        exi_builder_set_index(builder, node, "mesh",
                              exi_builder_append(builder, builder->json, "meshes", mesh));
    }
    return json_array_get(json_object_get(builder->json, "meshes"),
                          exi_json_index(json_object_get(node, "mesh"), SIZE_MAX));
}

void exi_compose_primitive(exi_builder *builder, json_t *node, const exi_vertex_arrays *arrays,
                           exi_weld_key *corners, uint32_t triangle_count, uint32_t material)
{
    const uint32_t corner_count = 3 * triangle_count;
    uint32_t *indices = exi_alloc(corner_count, sizeof *indices);
    exi_vec3 *flat = exi_alloc(triangle_count, sizeof *flat);
    vertex_writer out = {builder, json_object(), corners, 0,
                         exi_alloc(corner_count, sizeof *out.scratch)};
    json_t *primitive = json_pack("{sO}", "attributes", out.attributes);
    const bool has_normals = flat && mark_flat_corners(arrays, corners, triangle_count, flat);
    if (indices && flat && out.scratch && exi_weld(corners, corner_count, indices, &out.count)) {
        put_vertices(&out, arrays, has_normals ? flat : NULL);
        exi_builder_indices(builder, primitive, indices, corner_count, out.count);
    } else {
        builder->failed = true;
    }
    if (material != EXI_NONE)
        exi_builder_set_index(builder, primitive, "material", material);
    exi_builder_append(builder, mesh_of(builder, node), "primitives", primitive);
    json_decref(out.attributes);
    free(out.scratch);
    free(flat);
    free(indices);
}
