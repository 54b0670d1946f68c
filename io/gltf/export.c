/* From a scene that was built in memory to a document. Each object becomes a node at the scene's
 * origin, with its transform already applied to the vertices. */
#include "base/memory.h"
#include "io/gltf/compose.h"
#include "io/image/encode.h"
#include "io/image/image.h"

/* `whites` gets the value that each image's white stands for. */
static bool add_images(const exi_scene *scene, exi_document *document, float *whites)
{
    for (uint32_t i = 0; i < scene->image_count; i++) {
        const exi_image *image = &scene->images[i];
        whites[i] =
            image->format == EXI_IMAGE_RGBA8 ? 1 : exi_max(exi_image_measure(image).peak, 1);
        exi_resource *file = exi_resources_add(&document->images);
        if (!file || !exi_png_encode(image, whites[i], &file->owned))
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

/* A node that looks along its -Z, with the given unit vectors as forward and up. */
static json_t *add_aimed_node(exi_builder *builder, const char *name, const double at[3],
                              exi_vec3 forward, exi_vec3 up)
{
    const exi_vec3 right = exi_cross(forward, up);
    json_t *node = exi_compose_node(builder, name);
    exi_builder_set(builder, node, "matrix",
                    json_pack("[fffi fffi fffi fffi]", right.x, right.y, right.z, 0, up.x, up.y,
                              up.z, 0, -forward.x, -forward.y, -forward.z, 0, at[0], at[1], at[2],
                              1));
    return node;
}

static json_t *describe_lamp(exi_builder *builder, const exi_lamp *lamp)
{
    static const char *const types[] = {
        [EXI_LAMP_POINT] = "point", [EXI_LAMP_SPOT] = "spot", [EXI_LAMP_SUN] = "directional"};
    const float *rgb = lamp->intensity;
    const double intensity = exi_largest(exi_load3(rgb)), unit = intensity > 0 ? intensity : 1;
    json_t *light = json_pack("{ss s[fff] sf}", "type", types[lamp->kind], "color", rgb[0] / unit,
                              rgb[1] / unit, rgb[2] / unit, "intensity", intensity);
    if (lamp->kind != EXI_LAMP_SUN && lamp->range > 0 && isfinite(lamp->range))
        exi_builder_set(builder, light, "range", json_real(lamp->range));
    if (lamp->kind == EXI_LAMP_SPOT) {
        /* glTF's cones stop at a right angle, and the inner one must be the narrower. */
        const double outer = fmin(lamp->outer_angle, EXI_PI / 2);
        const double inner = fminf(lamp->inner_angle, nextafterf((float)outer, 0));
        exi_builder_set(builder, light, "spot",
                        json_pack("{sf sf}", "innerConeAngle", inner, "outerConeAngle", outer));
    }
    return light;
}

static void add_lamps(exi_builder *builder, const exi_scene *scene)
{
    if (scene->lamp_count == 0)
        return;
    json_t *extension = json_object();
    for (uint32_t i = 0; i < scene->lamp_count; i++) {
        const exi_lamp *lamp = &scene->lamps[i];
        exi_builder_append(builder, extension, "lights", describe_lamp(builder, lamp));
        exi_vec3 forward =
            lamp->kind == EXI_LAMP_POINT ? exi_v3(0, -1, 0) : exi_direction(lamp->direction);
        exi_vec3 up, across;
        exi_frame(forward, &up, &across);
        exi_builder_extend(builder,
                           add_aimed_node(builder, lamp->name, lamp->position, forward, up),
                           "KHR_lights_punctual", json_pack("{sI}", "light", (json_int_t)i));
    }
    exi_builder_extend(builder, builder->json, "KHR_lights_punctual", extension);
}

static void add_camera(exi_builder *builder, const exi_scene *scene, const exi_camera *camera)
{
    /* glTF needs clipping planes, which our cameras lack; these take in the whole scene. */
    const double near = 1e-3 * scene->extent;
    const double far =
        2 * (scene->extent + exi_distance(exi_scene_local(scene, camera->position), scene->low));
    const char *type = camera->orthographic ? "orthographic" : "perspective";
    json_t *lens = json_pack("{sf sf}", "znear", near, "zfar", far);
    if (camera->orthographic) {
        const double half = camera->height / 2, aspect = camera->aspect > 0 ? camera->aspect : 1;
        exi_builder_set(builder, lens, "xmag", json_real(half * aspect));
        exi_builder_set(builder, lens, "ymag", json_real(half));
    } else {
        exi_builder_set(builder, lens, "yfov", json_real(camera->fov_y));
        if (camera->aspect > 0)
            exi_builder_set(builder, lens, "aspectRatio", json_real(camera->aspect));
    }
    json_t *node = add_aimed_node(builder, camera->name, camera->position,
                                  exi_direction(camera->forward), exi_direction(camera->up));
    exi_builder_set_index(builder, node, "camera",
                          exi_builder_append(builder, builder->json, "cameras",
                                             json_pack("{ss so}", "type", type, type, lens)));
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
    add_lamps(&builder, scene);
    for (uint32_t i = 0; i < scene->camera_count; i++)
        add_camera(&builder, scene, &scene->cameras[i]);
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
