/* The document holds lights as they were before the scales of exi_load_options, so edited ones are
 * written that way too. */
#include "io/gltf/write/edits.h"

#include "io/gltf/write/compose_material.h"
#include "io/gltf/write/compose_nodes.h"

static const char LIGHTS[] = "KHR_lights_punctual", STRENGTH[] = "KHR_materials_emissive_strength";

static json_t *item_of(const exi_builder *builder, const char *list, size_t index)
{
    return json_array_get(json_object_get(builder->json, list), index);
}

static exi_vec3 unscaled(const float light[3], float scale)
{
    return exi_scale(exi_load3(light), scale > 0 ? 1 / scale : 1);
}

/* The node of a lamp that was changed or removed stays, without its light. */
static void follow_lamps(exi_builder *builder, const exi_scene *scene)
{
    const exi_document *document = scene->source;
    const exi_scene_edits *edits = &scene->edits;
    uint32_t next = 0; /* of the document's lamps, whose order the scene's keep */
    for (uint32_t i = 0; i <= scene->lamp_count; i++) {
        const uint32_t first = i < edits->lamp_count ? edits->first_numbers[i] : EXI_NONE;
        if (i < scene->lamp_count && first >= document->lamp_count) {
            exi_lamp lamp = scene->lamps[i];
            const exi_vec3 intensity = unscaled(lamp.intensity, document->lamp_scale);
            for (int c = 0; c < 3; c++)
                lamp.intensity[c] = exi_axis(intensity, c);
            exi_compose_lamp(builder, NULL, &lamp);
            continue;
        }
        for (; next < first && next < document->lamp_count; next++) {
            json_t *node = item_of(builder, "nodes", document->lamp_nodes[next]);
            json_object_del(json_object_get(node, "extensions"), LIGHTS);
            if (json_object_size(json_object_get(node, "extensions")) == 0)
                json_object_del(node, "extensions");
        }
        next++;
    }
}

static void set_color(exi_builder *builder, json_t *holder, const char *key, const float rgb[3])
{
    const json_t *alpha = json_array_get(json_object_get(holder, key), 3);
    exi_builder_set(
        builder, holder, key,
        json_pack("[ffff]", rgb[0], rgb[1], rgb[2], alpha ? json_number_value(alpha) : 1.0));
}

static void set_colors(exi_builder *builder, const exi_scene *scene, uint32_t index, json_t *entry)
{
    const exi_material *material = &scene->materials[index];
    if (scene->edits.colors[index] & EXI_EDITED_BASE_COLOR) {
        if (!json_is_object(json_object_get(entry, "pbrMetallicRoughness")))
            exi_builder_set(builder, entry, "pbrMetallicRoughness", json_object());
        set_color(builder, json_object_get(entry, "pbrMetallicRoughness"), "baseColorFactor",
                  material->base_color);
        json_t *older =
            exi_json_find(entry, "extensions", "KHR_materials_pbrSpecularGlossiness", NULL);
        if (older)
            set_color(builder, older, "diffuseFactor", material->base_color);
    }
    if (!(scene->edits.colors[index] & EXI_EDITED_EMISSION))
        return;
    const exi_document *document = scene->source;
    const exi_vec3 light = unscaled(material->emission, document->emission_scale);
    const double strength = fmax(exi_largest(light), 1);
    exi_builder_set(builder, entry, "emissiveFactor",
                    json_pack("[fff]", light.x / strength, light.y / strength, light.z / strength));
    if (strength > 1 || exi_json_find(entry, "extensions", STRENGTH, NULL))
        exi_builder_extend(builder, entry, STRENGTH,
                           json_pack("{sf}", "emissiveStrength", strength));
}

static json_t *mesh_of(const exi_builder *builder, const json_t *node)
{
    return item_of(builder, "meshes", exi_json_index(json_object_get(node, "mesh"), SIZE_MAX));
}

/* The scene has materials that the document lacks: the default one, and copies for light groups. A
 * primitive whose own material now differs from that gets a new one. */
static void give_material(exi_builder *builder, const exi_scene *scene, uint32_t object,
                          uint32_t listed)
{
    const exi_document *document = scene->source;
    const exi_placement place = document->placements[object];
    const uint32_t index = scene->objects[object].material;
    const json_t *source = json_array_get(json_object_get(document->json, "nodes"), place.node);
    const json_t *mesh = json_array_get(json_object_get(document->json, "meshes"),
                                        exi_json_index(json_object_get(source, "mesh"), SIZE_MAX));
    const size_t original = exi_json_index(
        json_object_get(json_array_get(json_object_get(mesh, "primitives"), place.primitive),
                        "material"),
        SIZE_MAX);
    const uint8_t *edited = scene->edits.colors;
    if (!edited[index] && !(original < listed && edited[original]))
        return;
    json_t *node = item_of(builder, "nodes", place.node), *entry;
    if (original < listed) {
        entry =
            json_deep_copy(json_array_get(json_object_get(document->json, "materials"), original));
        if (entry)
            set_colors(builder, scene, index, entry);
        exi_builder_set_index(builder, node, "mesh",
                              exi_builder_append(builder, builder->json, "meshes",
                                                 json_deep_copy(mesh_of(builder, node))));
    } else {
        entry = exi_compose_material(builder, &scene->materials[index]);
        if (entry)
            set_colors(builder, scene, index, entry);
    }
    exi_builder_set_index(
        builder,
        json_array_get(json_object_get(mesh_of(builder, node), "primitives"), place.primitive),
        "material", exi_builder_share(builder, "materials", entry));
}

static void follow_colors(exi_builder *builder, const exi_scene *scene)
{
    const uint32_t listed = (uint32_t)json_array_size(json_object_get(builder->json, "materials"));
    for (uint32_t i = 0; i < listed && i < scene->edits.material_count; i++)
        set_colors(builder, scene, i, item_of(builder, "materials", i));
    for (uint32_t i = 0; i < scene->object_count && !builder->failed; i++)
        if (scene->objects[i].material >= listed)
            give_material(builder, scene, i, listed);
}

json_t *exi_follow_edits(const exi_scene *scene)
{
    const exi_document *document = scene->source;
    if (!scene->edits.lamps && !scene->edits.colors)
        return json_incref(document->json);
    exi_builder builder;
    exi_builder_init(&builder, json_deep_copy(document->json));
    if (scene->edits.lamps && !builder.failed)
        follow_lamps(&builder, scene);
    if (scene->edits.colors && !builder.failed)
        follow_colors(&builder, scene);
    json_t *json = builder.failed ? NULL : json_incref(builder.json);
    exi_builder_free(&builder);
    return json;
}
