/* A model's arrays go on the ends of the document's, so every index in them is renumbered. */
#include "io/gltf/write/merge.h"

#include "base/memory.h"
#include "io/gltf/nodes.h"
#include "io/gltf/profiles.h"

#include <string.h>

/* Where glTF keeps indices, and into what. A star stands for every member. */
static const struct {
    const char *path, *list;
} LINKS[] = {{"accessors/*/bufferView", "bufferViews"},
             {"accessors/*/sparse/*/bufferView", "bufferViews"},
             {"animations/*/channels/*/target/node", "nodes"},
             {"animations/*/samplers/*/input", "accessors"},
             {"animations/*/samplers/*/output", "accessors"},
             {"bufferViews/*/buffer", "buffers"},
             {"images/*/bufferView", "bufferViews"},
             {"materials/*/*/index", "textures"},
             {"materials/*/pbrMetallicRoughness/*/index", "textures"},
             {"materials/*/extensions/*/*/index", "textures"},
             {"materials/*/extensions/MOZ_lightmap/index", "textures"},
             {"meshes/*/primitives/*/attributes/*", "accessors"},
             {"meshes/*/primitives/*/indices", "accessors"},
             {"meshes/*/primitives/*/material", "materials"},
             {"meshes/*/primitives/*/targets/*/*", "accessors"},
             {"nodes/*/camera", "cameras"},
             {"nodes/*/children/*", "nodes"},
             {"nodes/*/extensions/KHR_lights_punctual/light", "lights"},
             {"nodes/*/extensions/" EXI_LOD "/ids/*", "nodes"},
             {"materials/*/extensions/" EXI_LOD "/ids/*", "materials"},
             {"nodes/*/mesh", "meshes"},
             {"nodes/*/skin", "skins"},
             {"scenes/*/nodes/*", "nodes"},
             {"skins/*/inverseBindMatrices", "accessors"},
             {"skins/*/joints/*", "nodes"},
             {"skins/*/skeleton", "nodes"},
             {"textures/*/extensions/*/source", "images"},
             {"textures/*/sampler", "samplers"},
             {"textures/*/source", "images"}};

static const char *const LISTS[] = {"accessors", "animations", "bufferViews", "cameras",
                                    "materials", "meshes",     "nodes",       "samplers",
                                    "skins",     "textures"};

static const char LIGHTS[] = "KHR_lights_punctual";

typedef struct renumbering {
    exi_builder *builder;
    size_t count, offset;
    const uint32_t *map; /* in place of the offset, or NULL */
} renumbering;

/* Returns what takes the place of `value`, or NULL if it stays. The path bounds the depth. */
static json_t *renumber(const renumbering *by, json_t *value, const char *path)
{
    if (!*path) {
        /* An index that was out of range must not come to name another model's part. */
        const uint32_t old = exi_json_index(value, by->count);
        json_t *index = json_integer(old == EXI_NONE ? -1
                                     : by->map       ? (json_int_t)by->map[old]
                                                     : (json_int_t)(old + by->offset));
        by->builder->failed |= !index;
        return index;
    }
    const size_t length = strcspn(path, "/");
    const char *rest = path + length + (path[length] == '/');
    for (size_t i = 0; *path == '*' && i < json_array_size(value); i++) {
        json_t *index = renumber(by, json_array_get(value, i), rest);
        by->builder->failed |= index && json_array_set_new(value, i, index) != 0;
    }
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at)) {
        const char *key = json_object_iter_key(at);
        if (*path == '*' ? strcmp(key, "extras") == 0
                         : strncmp(key, path, length) != 0 || key[length])
            continue;
        json_t *index = renumber(by, json_object_iter_value(at), rest);
        by->builder->failed |= index && json_object_iter_set_new(value, at, index) != 0;
    }
    return NULL;
}

static bool move_resource(exi_resources *to, exi_resource *resource)
{
    exi_resource *added = exi_resources_add(to);
    if (added) {
        *added = *resource;
        *resource = (exi_resource){0};
    }
    return added != NULL;
}

/* A model that is placed many times brings its images once. `map` gets their new indices. */
static void move_images(exi_document *document, exi_builder *builder, exi_reader *from,
                        exi_document *model, uint32_t *map)
{
    const size_t known = document->images.count;
    for (uint32_t i = 0; i < model->images.count; i++) {
        const exi_span own = model->images.items[i].content;
        const exi_item image = exi_reader_item(from, "images", i);
        for (map[i] = 0; map[i] < known; map[i]++) {
            const exi_span other = document->images.items[map[i]].content;
            if (own.size && own.size == other.size && memcmp(own.data, other.data, own.size) == 0)
                break;
        }
        if (map[i] < known) {
            exi_view_discard(exi_item_link(image, "bufferView", "bufferViews"));
            continue;
        }
        map[i] = exi_builder_append(builder, builder->json, "images", json_incref(image.json));
        builder->failed |= !move_resource(&document->images, &model->images.items[i]);
    }
}

static void move_files(exi_document *document, exi_builder *builder, exi_document *model)
{
    for (size_t i = 0; i < model->buffers.count; i++)
        builder->failed |= !move_resource(&document->buffers, &model->buffers.items[i]);
    /* Buffers may lie in the GLB file, which therefore stays as one that no view names. */
    exi_resource file = {.owned = model->file};
    builder->failed |= !move_resource(&document->buffers, &file);
    model->file = file.owned;
    exi_inputs *inputs = &document->inputs;
    builder->failed |= !exi_reserve(&inputs->files, &inputs->room,
                                    inputs->count + model->inputs.count, sizeof *inputs->files);
    for (size_t i = 0; i < model->inputs.count && !builder->failed; i++)
        inputs->files[inputs->count++] = model->inputs.files[i];
}

static void append_all(exi_builder *builder, json_t *to, const char *key, const json_t *array)
{
    for (size_t i = 0; i < json_array_size(array); i++)
        exi_builder_append(builder, to, key, json_incref(json_array_get(array, i)));
}

static bool is_kept(const char *extension)
{
    static const char *const prefixes[] = {"KHR_materials_", "EXT_materials_", "KHR_texture_",
                                           "EXT_texture_",   "KHR_lights_",    "KHR_mesh_quant",
                                           "MOZ_lightmap",   EXI_LOD,          EXI_VISIBILITY};
    for (size_t i = 0; extension && i < sizeof prefixes / sizeof *prefixes; i++)
        if (strncmp(extension, prefixes[i], strlen(prefixes[i])) == 0)
            return strcmp(extension, "KHR_materials_variants") != 0;
    return false;
}

/* Any other extension may hold indices that we cannot find. The parser bounds the depth. */
static void drop_extensions(json_t *value)
{
    const char *key;
    json_t *member, *extensions = json_object_get(value, "extensions");
    void *next;
    json_object_foreach_safe(extensions, next, key, member)
    {
        if (!is_kept(key))
            json_object_del(extensions, key);
    }
    json_object_foreach(value, key, member)
    {
        if (strcmp(key, "extras") != 0)
            drop_extensions(member);
    }
    for (size_t i = 0; i < json_array_size(value); i++)
        drop_extensions(json_array_get(value, i));
}

static void move_json(exi_builder *builder, json_t *json)
{
    for (size_t i = 0; i < sizeof LISTS / sizeof *LISTS; i++)
        append_all(builder, builder->json, LISTS[i], json_object_get(json, LISTS[i]));
    const char *const declared[] = {"extensionsUsed", "extensionsRequired"};
    for (size_t d = 0; d < 2; d++) {
        const json_t *names = json_object_get(json, declared[d]);
        for (size_t i = 0; i < json_array_size(names); i++)
            if (is_kept(json_string_value(json_array_get(names, i))))
                exi_builder_share(builder, declared[d], json_incref(json_array_get(names, i)));
    }
    const json_t *lights = exi_json_find(json, "extensions", LIGHTS, "lights", NULL);
    if (json_array_size(lights) > 0 && !exi_json_find(builder->json, "extensions", LIGHTS, NULL))
        exi_builder_extend(builder, builder->json, LIGHTS, json_object());
    append_all(builder, exi_json_find(builder->json, "extensions", LIGHTS, NULL), "lights", lights);
    if (json_array_size(lights) > 0)
        exi_profiles_merge(builder, exi_profile_table(json));
}

exi_status exi_document_merge(exi_document *document, exi_builder *builder, exi_document *model,
                              json_t *holder, exi_error *error)
{
    exi_reader from = {model, error, EXI_OK}, to = {document, error, EXI_OK};
    exi_tree tree;
    exi_tree_walk(&from, &tree); /* so that a fault in it is blamed on the model */
    exi_tree_free(&tree);
    if (from.status != EXI_OK)
        return from.status;
    const json_t *scene = exi_default_scene(&from).json;
    uint32_t *images = exi_alloc(model->images.count, sizeof *images);
    if (!images)
        return exi_fail_memory(error);
    drop_extensions(model->json);
    move_images(document, builder, &from, model, images);
    for (size_t i = 0; i < sizeof LINKS / sizeof *LINKS; i++) {
        const char *list = LINKS[i].list;
        renumbering by = {builder, exi_reader_count(&from, list), exi_reader_count(&to, list),
                          NULL};
        if (strcmp(list, "buffers") == 0)
            by = (renumbering){builder, model->buffers.count, document->buffers.count, NULL};
        if (strcmp(list, "images") == 0)
            by = (renumbering){builder, model->images.count, 0, images};
        renumber(&by, model->json, LINKS[i].path);
    }
    free(images);
    move_files(document, builder, model);
    move_json(builder, model->json);
    append_all(builder, holder, "children", json_object_get(scene, "nodes"));
    if (builder->failed)
        exi_reader_fail_memory(&from);
    return from.status;
}
