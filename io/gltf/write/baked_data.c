/* The data that passes from the source into scene.glb: images, and the accessors and buffer views
 * of everything but the baked triangles. */
#include "io/gltf/write/baked.h"

#include "base/memory.h"
#include "io/image/encode.h"
#include "io/image/encode_png.h"
#include "io/image/image.h"

/* Further uses of an accessor, which decide how it is laid out. */
enum {
    USE_VERTICES = 4,
    USE_INDICES = 8
};

typedef struct use_table {
    uint8_t *uses;
    size_t count;
} use_table;

static void mark(use_table table, const json_t *index, int use)
{
    uint32_t at = exi_json_index(index, table.count);
    if (at != EXI_NONE)
        table.uses[at] |= (uint8_t)use;
}

static void mark_members(use_table table, json_t *object, int use)
{
    const char *key;
    json_t *index;
    json_object_foreach(object, key, index) mark(table, index, use);
}

static void mark_primitive(exi_baked *baked, use_table accessors, const json_t *primitive, int use)
{
    mark_members(accessors, json_object_get(primitive, "attributes"), use | USE_VERTICES);
    const json_t *targets = json_object_get(primitive, "targets");
    for (size_t i = 0; i < json_array_size(targets); i++)
        mark_members(accessors, json_array_get(targets, i), use | USE_VERTICES);
    mark(accessors, json_object_get(primitive, "indices"), use | USE_INDICES);
    mark((use_table){baked->material_uses, baked->material_count},
         json_object_get(primitive, "material"), use);
}

/* `first_objects` gets, for each mesh, the first object of the last node that bakes it. */
static void mark_meshes(exi_baked *baked, uint8_t *node_uses, uint32_t *first_objects)
{
    const exi_placement *placements = baked->source.document->placements;
    for (uint32_t i = 0; i < baked->scene->object_count; i++) {
        const exi_item node = exi_reader_item(&baked->source, "nodes", placements[i].node);
        const uint32_t mesh = exi_item_link(node, "mesh", "meshes").index;
        if (mesh != EXI_NONE && !node_uses[node.index])
            first_objects[mesh] = i;
        node_uses[node.index] = EXI_USE_BAKED;
    }
    const use_table meshes = {baked->mesh_uses, exi_reader_count(&baked->source, "meshes")};
    for (uint32_t i = 0; i < exi_reader_count(&baked->source, "nodes"); i++)
        mark(meshes, json_object_get(exi_reader_item(&baked->source, "nodes", i).json, "mesh"),
             node_uses[i] ? EXI_USE_BAKED : EXI_USE_KEPT);
}

static void mark_primitives(exi_baked *baked, use_table accessors, const uint32_t *first_objects)
{
    const exi_placement *placements = baked->source.document->placements;
    for (uint32_t m = 0; m < exi_reader_count(&baked->source, "meshes"); m++) {
        const json_t *primitives =
            exi_item_array(exi_reader_item(&baked->source, "meshes", m), "primitives");
        const int uses = baked->mesh_uses[m];
        uint32_t object = first_objects[m];
        for (uint32_t p = 0; p < json_array_size(primitives); p++) {
            bool is_baked = uses & EXI_USE_BAKED && object < baked->scene->object_count &&
                            placements[object].node == placements[first_objects[m]].node &&
                            placements[object].primitive == p;
            object += is_baked;
            mark_primitive(baked, accessors, json_array_get(primitives, p),
                           is_baked ? uses : EXI_USE_KEPT);
        }
    }
}

/* Animations and instancing could share an accessor with triangles. */
static void mark_other_users(const json_t *json, use_table accessors)
{
    const json_t *animations = json_object_get(json, "animations");
    for (size_t i = 0; i < json_array_size(animations); i++) {
        const json_t *samplers = json_object_get(json_array_get(animations, i), "samplers");
        for (size_t k = 0; k < json_array_size(samplers); k++)
            mark_members(accessors, json_array_get(samplers, k), EXI_USE_KEPT);
    }
    const json_t *nodes = json_object_get(json, "nodes");
    for (size_t i = 0; i < json_array_size(nodes); i++)
        mark_members(accessors,
                     exi_json_find(json_array_get(nodes, i), "extensions",
                                   "EXT_mesh_gpu_instancing", "attributes", NULL),
                     EXI_USE_KEPT);
}

static void free_view(exi_builder *builder, const json_t *index)
{
    uint32_t at =
        exi_json_index(index, json_array_size(json_object_get(builder->json, "bufferViews")));
    if (at != EXI_NONE)
        exi_builder_replace(builder, "bufferViews", at, json_null());
}

/* Accessors and images get new views, each of its own, so that no old vertex rides along in a
 * shared one. Any other view is there for an extension, and is copied whole. */
static void keep_views(exi_baked *baked)
{
    exi_builder *builder = &baked->builder;
    exi_reader *source = &baked->source;
    for (uint32_t i = 0; i < exi_reader_count(source, "accessors"); i++) {
        const json_t *accessor = exi_reader_item(source, "accessors", i).json;
        free_view(builder, json_object_get(accessor, "bufferView"));
        free_view(builder, exi_json_find(accessor, "sparse", "indices", "bufferView", NULL));
        free_view(builder, exi_json_find(accessor, "sparse", "values", "bufferView", NULL));
    }
    for (uint32_t i = 0; i < exi_reader_count(source, "images"); i++)
        free_view(builder,
                  json_object_get(exi_reader_item(source, "images", i).json, "bufferView"));
    const json_t *views = json_object_get(builder->json, "bufferViews");
    for (uint32_t i = 0; i < json_array_size(views); i++) {
        json_t *view = json_array_get(views, i);
        if (view != json_null())
            exi_builder_store(builder, view,
                              exi_view_content(exi_reader_item(source, "bufferViews", i)));
    }
}

static void keep_accessors(exi_baked *baked, use_table accessors)
{
    exi_builder *builder = &baked->builder;
    for (uint32_t i = 0; i < accessors.count; i++) {
        const int uses = accessors.uses[i];
        exi_accessor from;
        if (uses & EXI_USE_BAKED && !(uses & EXI_USE_KEPT)) {
            exi_builder_replace(builder, "accessors", i, json_null());
        } else if (exi_accessor_open(exi_reader_item(&baked->source, "accessors", i), &from)) {
            exi_builder_pack(builder,
                             json_array_get(json_object_get(builder->json, "accessors"), i), &from,
                             NULL, from.count,
                             uses & USE_VERTICES  ? EXI_GL_ARRAY_BUFFER
                             : uses & USE_INDICES ? EXI_GL_ELEMENT_ARRAY_BUFFER
                                                  : 0);
            exi_accessor_close(&from);
        }
    }
}

static bool is_normal_map(exi_baked *baked, uint32_t image)
{
    for (uint32_t i = 0; i < baked->material_count; i++) {
        const json_t *material = exi_reader_item(&baked->source, "materials", i).json;
        const json_t *texture = json_array_get(
            json_object_get(baked->builder.json, "textures"),
            exi_json_index(exi_json_find(material, "normalTexture", "index", NULL), SIZE_MAX));
        if (exi_json_index(json_object_get(texture, "source"), SIZE_MAX) == image)
            return true;
    }
    return false;
}

static void keep_images(exi_baked *baked)
{
    exi_builder *builder = &baked->builder;
    const json_t *images = json_object_get(builder->json, "images");
    for (uint32_t i = 0; i < json_array_size(images); i++) {
        exi_span content = baked->source.document->images.items[i].content;
        exi_bytes stand_in = {0};
        if (content.size == 0) {
            const uint8_t level = is_normal_map(baked, i) ? 128 : 255;
            uint8_t pixel[4] = {level, level, 255, 255};
            const exi_image plain = {1, 1, EXI_IMAGE_RGBA8, pixel, NULL};
            builder->failed |= !exi_png_encode(&plain, 1, &stand_in);
            content = exi_bytes_span(&stand_in);
        }
        json_t *image = json_array_get(images, i);
        exi_builder_set(builder, image, "mimeType", json_string(exi_image_media_type(content)));
        exi_builder_attach(builder, image, content);
        exi_bytes_free(&stand_in);
    }
}

void exi_baked_keep_data(exi_baked *baked)
{
    exi_reader *source = &baked->source;
    use_table accessors = {.count = exi_reader_count(source, "accessors")};
    accessors.uses = exi_alloc_zero(accessors.count, 1);
    uint8_t *node_uses = exi_alloc_zero(exi_reader_count(source, "nodes"), 1);
    uint32_t *first_objects =
        exi_alloc_zero(exi_reader_count(source, "meshes"), sizeof *first_objects);
    if (accessors.uses && node_uses && first_objects) {
        mark_meshes(baked, node_uses, first_objects);
        mark_primitives(baked, accessors, first_objects);
        mark_other_users(source->document->json, accessors);
        keep_views(baked);
        keep_accessors(baked, accessors);
        keep_images(baked);
    } else {
        baked->builder.failed = true;
    }
    free(accessors.uses);
    free(node_uses);
    free(first_objects);
}
