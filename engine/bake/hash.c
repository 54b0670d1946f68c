/* Structs are hashed field by field, because their padding may hold anything. */
#include "engine/bake/hash.h"

#include "base/store.h"
#include "engine/material/bsdf.h"

#include <string.h>

#define NUMBERS(key, ...)                                                                          \
    exi_hash(key, (const double[]){__VA_ARGS__}, sizeof(const double[]){__VA_ARGS__})

static uint64_t add_text(uint64_t key, const char *text)
{
    return text ? exi_hash(key, text, strlen(text) + 1) : key + 1;
}

static uint64_t add_array(uint64_t key, const void *items, size_t count, size_t size)
{
    return exi_hash(key, items, items ? count * size : 0);
}

static uint64_t add_image(uint64_t key, const exi_image *image)
{
    return exi_hash(NUMBERS(key, image->width, image->format), image->pixels,
                    exi_image_bytes(image));
}

uint64_t exi_key_geometry(uint64_t key, const exi_scene *scene)
{
    key = add_text(key, exi_version());
    key = add_array(key, scene->origin, 3, sizeof *scene->origin);
    key = add_array(key, scene->positions, scene->vertex_count, sizeof *scene->positions);
    key = add_array(key, scene->normals, scene->vertex_count, sizeof *scene->normals);

    key = add_array(key, scene->triangles, scene->triangle_count, sizeof *scene->triangles);
    key = add_array(key, scene->faces, scene->triangle_count, sizeof *scene->faces);
    for (const exi_object *o = scene->objects; o < scene->objects + scene->object_count; o++)
        key = add_array(NUMBERS(key, o->texel_scale, o->shadows_only), o->lightmap_uvs,
                        o->vertex_count, sizeof *o->lightmap_uvs);
    return key;
}

static uint64_t add_material(uint64_t key, const exi_scene *scene, const exi_material *m,
                             bool images)
{
    const float *const colors[] = {
        m->base_color,   m->emission, m->specular, m->absorption, m->diffuse_transmission_color,
        m->pattern_color};
    for (size_t i = 0; i < sizeof colors / sizeof *colors; i++)
        key = add_array(key, colors[i], 3, sizeof(float));
    const exi_texture textures[] = {m->base_color_texture, m->emission_texture,
                                    m->metallic_roughness_texture, m->transmission_texture};
    for (size_t i = 0; i < sizeof textures / sizeof *textures; i++) {
        const exi_texture *t = &textures[i];
        key = NUMBERS(add_array(key, t->transform, 6, sizeof(float)), t->image, t->uv_set,
                      t->wrap_u, t->wrap_v, t->nearest);
        if (images && t->image != EXI_NONE)
            key = add_image(key, &scene->images[t->image]);
    }
    return NUMBERS(key, m->double_sided, m->alpha, m->alpha_mode, m->alpha_cutoff, m->metallic,
                   m->roughness, m->ior, m->transmission, m->solid, m->diffuse_transmission,
                   m->pattern, m->pattern_size);
}

uint64_t exi_key_optics(uint64_t key, const exi_scene *scene)
{
    if (scene->sky_image)
        key = add_image(NUMBERS(key, scene->sky_image->turn), &scene->sky_image->image);
    for (uint32_t i = 0; i < scene->material_count; i++)
        if (exi_transport_lobes(&scene->materials[i]))
            key = add_material(NUMBERS(key, i), scene, &scene->materials[i], true);
    for (const exi_object *o = scene->objects; o < scene->objects + scene->object_count; o++) {
        if (!exi_transport_lobes(&scene->materials[o->material]))
            continue;
        key = NUMBERS(key, o->first_triangle, o->material);
        for (int set = 0; set < 2; set++)
            if (scene->uvs[set])
                key = add_array(key, &scene->uvs[set][o->first_vertex], o->vertex_count,
                                sizeof(exi_vec2));
        if (scene->colors)
            key =
                add_array(key, &scene->colors[o->first_vertex], o->vertex_count, sizeof(exi_vec3));
    }
    return key;
}

uint64_t exi_key_bake(uint64_t key, const exi_scene *scene, const exi_bake_options *o)
{
    key = exi_key_optics(exi_key_geometry(key, scene), scene);
    for (int set = 0; set < 2; set++)
        key = add_array(key, scene->uvs[set], scene->vertex_count, sizeof(exi_vec2));
    key = add_array(key, scene->colors, scene->vertex_count, sizeof(exi_vec3));
    for (uint32_t i = 0; i < scene->object_count; i++)
        key = NUMBERS(key, scene->objects[i].material);
    for (const exi_material *m = scene->materials; m < scene->materials + scene->material_count;
         m++)
        key = add_material(add_text(key, m->group), scene, m, false);
    for (uint32_t i = 0; i < scene->image_count; i++)
        key = add_image(key, &scene->images[i]);
    for (uint32_t i = 0; i < scene->lamp_count; i++) {
        const exi_lamp *lamp = &scene->lamps[i];
        key = add_array(add_text(key, lamp->group), lamp->position, 3, sizeof(double));
        key = add_array(add_array(key, lamp->direction, 3, sizeof(double)), lamp->intensity, 3,
                        sizeof(float));
        key = NUMBERS(key, lamp->kind, lamp->range, lamp->inner_angle, lamp->outer_angle);
    }
    key = add_array(add_text(key, o->solver), &o->seed, 1, sizeof o->seed);
    return NUMBERS(key, scene->sky.x, scene->sky.y, scene->sky.z, o->quality, o->resolution,
                   o->texel_size, o->padding, o->patches, o->form_factors, o->keep_uv, o->light,
                   o->target_error, o->occlusion, o->occlusion_distance, o->shadow_mask,
                   o->directional, o->groups, o->probe_spacing, o->cache != NULL);
}
