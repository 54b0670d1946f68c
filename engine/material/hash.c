/* Structs are hashed field by field, because their padding may hold anything. */
#include "engine/material/hash.h"

#include "base/store.h"
#include "engine/material/bsdf.h"
#include "engine/material/fields.h"

static uint64_t add_array(uint64_t hash, const void *items, size_t count, size_t size)
{
    return exi_hash(hash, items, items ? count * size : 0);
}

static uint64_t add_image(uint64_t hash, const exi_image *image)
{
    return exi_hash(EXI_HASH_NUMBERS(hash, image->width, image->format), image->pixels,
                    exi_image_bytes(image));
}

uint64_t exi_hash_geometry(uint64_t hash, const exi_scene *scene)
{
    hash = exi_hash_text(hash, exi_version());
    hash = add_array(hash, scene->origin, 3, sizeof *scene->origin);
    hash = add_array(hash, scene->positions, scene->vertex_count, sizeof *scene->positions);
    hash = add_array(hash, scene->normals, scene->vertex_count, sizeof *scene->normals);

    hash = add_array(hash, scene->triangles, scene->triangle_count, sizeof *scene->triangles);
    hash = add_array(hash, scene->faces, scene->triangle_count, sizeof *scene->faces);
    for (const exi_object *o = scene->objects; o < scene->objects + scene->object_count; o++)
        hash = add_array(EXI_HASH_NUMBERS(hash, o->texel_scale, o->shadows_only, o->shadows,
                                          o->level, o->lod_group),
                         o->lightmap_uvs, o->vertex_count, sizeof *o->lightmap_uvs);
    return hash;
}

static uint64_t add_material(uint64_t hash, const exi_scene *scene, const exi_material *m,
                             bool images)
{
    const exi_material_fields fields = exi_material_fields_of(m, EXI_MATERIAL_REVISION);
    hash = add_array(hash, fields.numbers, fields.count, sizeof *fields.numbers);
    for (size_t i = 0; i < EXI_MATERIAL_TEXTURES; i++) {
        const exi_texture *t = fields.textures[i];
        hash = EXI_HASH_NUMBERS(add_array(hash, t->transform, 6, sizeof(float)), t->image,
                                t->uv_set, t->wrap_u, t->wrap_v, t->nearest);
        if (images && t->image != EXI_NONE)
            hash = add_image(hash, &scene->images[t->image]);
    }
    return hash;
}

uint64_t exi_hash_sky_image(uint64_t hash, const exi_scene *scene)
{
    const exi_sky *sky = scene->sky_image;
    return sky ? add_image(EXI_HASH_NUMBERS(hash, sky->turn), &sky->image) : hash;
}

uint64_t exi_hash_material_optics(const exi_scene *scene, const exi_material *material)
{
    return exi_transport_lobes(material) ? add_material(1, scene, material, true) : 0;
}

uint64_t exi_hash_optics(uint64_t hash, const exi_scene *scene)
{
    hash = exi_hash_sky_image(hash, scene);
    for (uint32_t i = 0; i < scene->material_count; i++)
        if (exi_transport_lobes(&scene->materials[i]))
            hash = add_material(EXI_HASH_NUMBERS(hash, i), scene, &scene->materials[i], true);
    for (const exi_object *o = scene->objects; o < scene->objects + scene->object_count; o++) {
        if (!exi_transport_lobes(&scene->materials[o->material]))
            continue;
        hash = EXI_HASH_NUMBERS(hash, o->first_triangle, o->material);
        for (int set = 0; set < 2; set++)
            if (scene->uvs[set])
                hash = add_array(hash, &scene->uvs[set][o->first_vertex], o->vertex_count,
                                 sizeof(exi_vec2));
        if (scene->colors)
            hash =
                add_array(hash, &scene->colors[o->first_vertex], o->vertex_count, sizeof(exi_vec3));
    }
    return hash;
}

uint64_t exi_hash_scene(uint64_t hash, const exi_scene *scene)
{
    hash = exi_hash_optics(exi_hash_geometry(hash, scene), scene);
    for (int set = 0; set < 2; set++)
        hash = add_array(hash, scene->uvs[set], scene->vertex_count, sizeof(exi_vec2));
    hash = add_array(hash, scene->colors, scene->vertex_count, sizeof(exi_vec3));
    for (uint32_t i = 0; i < scene->object_count; i++)
        hash = EXI_HASH_NUMBERS(hash, scene->objects[i].material);
    for (const exi_material *m = scene->materials; m < scene->materials + scene->material_count;
         m++)
        hash = add_material(exi_hash_text(hash, m->group), scene, m, false);
    for (uint32_t i = 0; i < scene->image_count; i++)
        hash = add_image(hash, &scene->images[i]);
    for (uint32_t i = 0; i < scene->lamp_count; i++) {
        const exi_lamp *lamp = &scene->lamps[i];
        hash = add_array(exi_hash_text(hash, lamp->group), lamp->position, 3, sizeof(double));
        hash = add_array(add_array(hash, lamp->direction, 3, sizeof(double)), lamp->intensity, 3,
                         sizeof(float));
        hash = EXI_HASH_NUMBERS(hash, lamp->kind, lamp->range, lamp->inner_angle, lamp->outer_angle,
                                lamp->radius, lamp->angle);
        if (lamp->profile)
            hash = exi_hash(add_array(hash, lamp->up, 3, sizeof(double)), lamp->profile,
                            exi_profile_bytes(lamp->profile));
    }
    return EXI_HASH_NUMBERS(hash, scene->sky.x, scene->sky.y, scene->sky.z);
}
