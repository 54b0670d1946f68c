#include "io/bake/recolor.h"

#include "io/gltf/write/builder.h"

#include <string.h>

static const char LIGHTS[] = "KHR_lights_punctual", STRENGTH[] = "KHR_materials_emissive_strength";

static void multiply(float values[3], exi_vec3 color)
{
    for (int c = 0; c < 3; c++)
        values[c] *= exi_axis(color, c);
}

static double number_or(const json_t *value, double fallback)
{
    return json_is_number(value) ? json_number_value(value) : fallback;
}

/* glTF holds colours to 1. Multiplies one, and returns the factor that had to be taken out. */
static double tint(exi_builder *builder, json_t *object, const char *key, double fallback,
                   exi_vec3 color)
{
    double tinted[3], excess = 1;
    for (int c = 0; c < 3; c++) {
        tinted[c] = exi_axis(color, c) *
                    number_or(json_array_get(json_object_get(object, key), (size_t)c), fallback);
        excess = fmax(excess, tinted[c]);
    }
    exi_builder_set(builder, object, key,
                    json_pack("[fff]", tinted[0] / excess, tinted[1] / excess, tinted[2] / excess));
    return excess;
}

static void recolor_material(exi_builder *builder, json_t *material, exi_vec3 color)
{
    const double excess = tint(builder, material, "emissiveFactor", 0, color);
    const json_t *strength =
        exi_json_find(material, "extensions", STRENGTH, "emissiveStrength", NULL);
    if (excess > 1)
        exi_builder_extend(builder, material, STRENGTH,
                           json_pack("{sf}", "emissiveStrength", excess * number_or(strength, 1)));
}

/* A lamp takes its light's name, or else its node's. */
static bool is_in_group(const exi_scene *scene, const json_t *light, const json_t *node,
                        const char *group)
{
    const char *name = json_string_value(json_object_get(light, "name"));
    if (!name)
        name = json_string_value(json_object_get(node, "name"));
    for (uint32_t i = 0; i < scene->lamp_count; i++)
        if (strcmp(scene->lamps[i].name, name ? name : "") == 0)
            return strcmp(scene->lamps[i].group, group) == 0;
    return false;
}

static bool is_shared(const json_t *nodes, const json_t *link)
{
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        const json_t *other = exi_json_find(json_array_get(nodes, i), "extensions", LIGHTS, NULL);
        if (other && other != link &&
            json_equal(json_object_get(other, "light"), json_object_get(link, "light")))
            return true;
    }
    return false;
}

static void recolor_lamps(exi_builder *builder, const exi_scene *scene, const char *group,
                          exi_vec3 color)
{
    json_t *owner = exi_json_find(builder->json, "extensions", LIGHTS, NULL);
    const json_t *nodes = json_object_get(builder->json, "nodes"),
                 *lights = json_object_get(owner, "lights");
    for (size_t i = 0; i < json_array_size(nodes) && !builder->failed; i++) {
        const json_t *node = json_array_get(nodes, i);
        json_t *link = exi_json_find(node, "extensions", LIGHTS, NULL);
        json_t *light =
            json_array_get(lights, exi_json_index(json_object_get(link, "light"), SIZE_MAX));
        if (!light || !is_in_group(scene, light, node, group))
            continue;
        if (is_shared(nodes, link)) {
            const uint32_t copy =
                exi_builder_append(builder, owner, "lights", json_deep_copy(light));
            exi_builder_set_index(builder, link, "light", copy);
            light = json_array_get(lights, copy);
        }
        const double excess = tint(builder, light, "color", 1, color);
        exi_builder_set(builder, light, "intensity",
                        json_real(excess * number_or(json_object_get(light, "intensity"), 1)));
    }
}

bool exi_recolor_group(exi_scene *scene, const char *group, exi_vec3 color)
{
    const exi_document *document = scene->source;
    exi_builder builder;
    exi_builder_init(&builder, json_incref(document->json));
    const json_t *materials = json_object_get(document->json, "materials");
    for (uint32_t i = 0; i < scene->material_count && i < json_array_size(materials); i++) {
        exi_material *material = &scene->materials[i];
        if (strcmp(material->group, group) != 0 || exi_sum(exi_load3(material->emission)) == 0)
            continue;
        multiply(material->emission, color);
        recolor_material(&builder, json_array_get(materials, i), color);
    }
    recolor_lamps(&builder, scene, group, color);
    for (uint32_t i = 0; i < scene->lamp_count; i++)
        if (strcmp(scene->lamps[i].group, group) == 0)
            multiply(scene->lamps[i].intensity, color);
    const bool done = !builder.failed;
    exi_builder_free(&builder);
    return done;
}
