#include "io/gltf/write/export.h"

#include "base/memory.h"
#include "io/gltf/write/compose.h"
#include "io/gltf/write/compose_material.h"
#include "io/gltf/write/compose_nodes.h"
#include "io/image/encode.h"
#include "io/image/encode_png.h"
#include "io/image/image.h"
#include "io/image/range.h"

static bool holds_color(const exi_scene *scene, uint32_t image)
{
    for (uint32_t i = 0; i < scene->material_count; i++)
        if (scene->materials[i].base_color_texture.image == image ||
            scene->materials[i].emission_texture.image == image)
            return true;
    return false;
}

/* Data is stored without the sRGB curve. */
static bool encode_data(const exi_image *image, exi_bytes *file)
{
    exi_image bytes;
    if (!exi_image_create(&bytes, image->width, image->height, EXI_IMAGE_RGBA8))
        return false;
    for (size_t i = 0; i < exi_image_bytes(&bytes); i++)
        ((uint8_t *)bytes.pixels)[i] =
            (uint8_t)lrintf(exi_clamp(((const float *)image->pixels)[i], 0, 1) * UINT8_MAX);
    const bool done = exi_png_encode(&bytes, 1, file);
    exi_image_free(&bytes);
    return done;
}

/* `whites` gets the value that each image's white stands for. */
static bool add_images(const exi_scene *scene, exi_document *document, float *whites)
{
    for (uint32_t i = 0; i < scene->image_count; i++) {
        const exi_image *image = &scene->images[i];
        whites[i] =
            image->format == EXI_IMAGE_RGBA8 ? 1 : exi_max(exi_image_measure(image).peak, 1);
        exi_resource *file = exi_resources_add(&document->images);
        const bool is_data = image->format == EXI_IMAGE_RGBA32F && !holds_color(scene, i);
        if (!file || !(is_data ? encode_data(image, &file->owned)
                               : exi_png_encode(image, whites[i], &file->owned)))
            return false;
        file->content = exi_bytes_span(&file->owned);
    }
    return true;
}

static void add_material(exi_builder *builder, exi_material material, const float *whites)
{
    for (int c = 0; c < 3; c++) {
        if (material.base_color_texture.image != EXI_NONE)
            material.base_color[c] *= whites[material.base_color_texture.image];
        if (material.emission_texture.image != EXI_NONE)
            material.emission[c] *= whites[material.emission_texture.image];
    }
    exi_builder_append(builder, builder->json, "materials",
                       exi_compose_material(builder, &material));
}

static json_t *add_node(exi_builder *builder, const char *name, const double at[3])
{
    json_t *node = exi_compose_node(builder, name);
    exi_builder_set(builder, node, "translation", json_pack("[fff]", at[0], at[1], at[2]));
    return node;
}

static void add_object(exi_builder *builder, const exi_scene *scene, const exi_object *object)
{
    json_t *node = add_node(builder, object->name, scene->origin);
    if (object->texel_scale != 1)
        exi_compose_extra(builder, node, "texel_scale", json_real(object->texel_scale));
    if (object->shadows_only)
        exi_compose_extra(builder, node, "shadows_only", json_true());
    if (object->shadows == EXI_SHADOWS_OFF)
        exi_compose_extra(builder, node, "cast_shadows", json_false());
    if (object->triangle_count == 0)
        return;
    exi_weld_key *corners = exi_alloc(object->triangle_count, 3 * sizeof *corners);
    if (!corners) {
        builder->failed = true;
        return;
    }
    for (uint32_t i = 0; i < 3 * object->triangle_count; i++) {
        uint32_t vertex = scene->triangles[object->first_triangle + i / 3].vertex[i % 3];
        corners[i] = (exi_weld_key){{vertex, vertex, vertex}};
    }
    const exi_vertex_arrays arrays = {
        scene->positions, scene->normals, scene->colors, {scene->uvs[0], scene->uvs[1]}};
    exi_compose_primitive(builder, node, &arrays, corners, object->triangle_count,
                          object->material);
    free(corners);
}

static bool fill_document(const exi_scene *scene, exi_document *document, float *whites)
{
    document->placements = exi_alloc(scene->object_count, sizeof *document->placements);
    if (!document->placements || !add_images(scene, document, whites))
        return false;
    exi_builder builder;
    exi_compose_begin(&builder);
    for (uint32_t i = 0; i < scene->material_count; i++)
        add_material(&builder, scene->materials[i], whites);
    for (uint32_t i = 0; i < scene->object_count; i++) {
        add_object(&builder, scene, &scene->objects[i]);
        document->placements[i] = (exi_placement){.node = i};
    }
    for (uint32_t i = 0; i < scene->lamp_count; i++)
        exi_compose_lamp(&builder, NULL, &scene->lamps[i]);
    for (uint32_t i = 0; i < scene->camera_count; i++) {
        /* These clipping planes take in the whole scene. */
        const exi_camera *camera = &scene->cameras[i];
        const double away = exi_distance(exi_scene_local(scene, camera->position), scene->low);
        exi_compose_camera(&builder, NULL, camera, 1e-3 * scene->extent,
                           2 * (scene->extent + away));
    }
    bool done = exi_compose_end(&builder, document);
    exi_builder_free(&builder);
    return done;
}

exi_status exi_document_export(const exi_scene *scene, exi_document **document, exi_error *error)
{
    *document = exi_document_create(scene->name);
    float *whites = exi_alloc(scene->image_count, sizeof *whites);
    bool done = *document && whites && fill_document(scene, *document, whites);
    free(whites);
    return done ? EXI_OK : exi_fail_memory(error);
}
