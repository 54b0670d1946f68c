#include "io/bake/fingerprint.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* An image is judged by about this many of its pixels, so that large textures cost nothing. */
enum {
    IMAGE_SAMPLES = 1024
};

/* Keeps 12 bits of the value: the rest may not survive being written to glTF and read back. */
static uint64_t add_number(uint64_t hash, double value)
{
    const double negligible = 1e-9; /* rounding error where a direction has a 0 */
    const float rounded = fabs(value) < negligible ? 0 : (float)value;
    uint32_t bits;
    memcpy(&bits, &rounded, sizeof bits);
    hash = (hash ^ (bits + 0x400) >> 11) * UINT64_C(0x9e3779b97f4a7c15);
    return (hash ^ hash >> 32) + 1;
}

static uint64_t add_numbers(uint64_t hash, const float *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        hash = add_number(hash, values[i]);
    return hash;
}

static uint64_t add_vector(uint64_t hash, exi_vec3 value)
{
    return add_numbers(hash, (const float[]){value.x, value.y, value.z}, 3);
}

static uint64_t add_image(uint64_t hash, const exi_image *image)
{
    const size_t pixels = (size_t)image->width * image->height;
    for (size_t i = 0; i < pixels; i += pixels / IMAGE_SAMPLES | 1)
        hash = add_vector(hash, exi_image_pixel(image, (uint32_t)(i % image->width),
                                                (uint32_t)(i / image->width)));
    return hash;
}

static uint64_t add_texture(uint64_t hash, const exi_scene *scene, const exi_texture *texture)
{
    if (texture->image == EXI_NONE)
        return hash;
    const exi_image *image = &scene->images[texture->image];
    /* A white pixel stands in for a missing texture in scene.glb. */
    if (image->width == 1 && image->height == 1 && exi_sum(exi_image_pixel(image, 0, 0)) == 3)
        return hash;
    return add_image(add_numbers(hash, texture->transform, 6), image);
}

static uint64_t hash_material(const exi_scene *scene, const exi_material *m, unsigned revision)
{
    const exi_material_fields fields = exi_material_fields_of(m, revision);
    uint64_t hash = add_numbers(0, fields.numbers, fields.count);
    for (size_t i = 0; i < EXI_MATERIAL_TEXTURES; i++)
        hash = add_texture(hash, scene, fields.textures[i]);
    return hash;
}

static exi_fingerprint spell(uint64_t hash)
{
    exi_fingerprint print;
    snprintf(print.text, sizeof print.text, "%016" PRIx64, hash);
    return print;
}

exi_fingerprint exi_fingerprint_materials(const exi_scene *scene, unsigned revision)
{
    /* Objects far outnumber materials, so the latest hashes are kept. */
    enum {
        SLOTS = 1024
    };
    uint32_t known[SLOTS] = {0}; /* the material, plus 1 */
    uint64_t hashes[SLOTS] = {0}, sum = 0;
    for (uint32_t i = 0; i < scene->object_count; i++) {
        const exi_object *object = &scene->objects[i];
        const uint32_t slot = object->material % SLOTS;
        if (known[slot] != object->material + 1)
            hashes[slot] = hash_material(scene, &scene->materials[object->material], revision);
        known[slot] = object->material + 1;
        sum += hashes[slot] * object->triangle_count;
    }
    return spell(sum);
}

/* A part of a unit vector, whose rounding errors do not shrink with it. */
static uint64_t add_direction(uint64_t hash, double part)
{
    return add_number(hash, part + 3);
}

static uint64_t hash_lamp(const exi_lamp *lamp)
{
    uint64_t hash = add_numbers(lamp->kind, lamp->intensity, 3);
    for (int axis = 0; axis < 3; axis++) {
        hash = add_number(hash, lamp->kind == EXI_LAMP_SUN ? 0 : lamp->position[axis]);
        hash = add_number(hash, lamp->kind == EXI_LAMP_POINT ? 0 : lamp->direction[axis]);
    }
    if (lamp->kind == EXI_LAMP_SPOT)
        hash = add_number(add_number(hash, lamp->inner_angle), lamp->outer_angle);
    /* What the first release lacked counts only where it is used, so its bakes keep their hashes.
     */
    if (lamp->radius + lamp->angle > 0)
        hash = add_number(hash, lamp->radius + lamp->angle);
    if (lamp->profile) {
        const size_t bytes = exi_profile_bytes(lamp->profile) - sizeof *lamp->profile;
        hash = add_numbers(hash, lamp->profile->numbers, bytes / sizeof(float));
        for (int axis = 0; axis < 3; axis++)
            hash = add_direction(add_direction(hash, lamp->direction[axis]), lamp->up[axis]);
    }
    return add_number(hash, lamp->range);
}

exi_fingerprint exi_fingerprint_lights(const exi_scene *scene)
{
    uint64_t sum = add_vector(0, scene->sky);
    if (scene->sky_image)
        sum = add_image(add_number(sum, scene->sky_image->turn), &scene->sky_image->image);
    for (uint32_t i = 0; i < scene->lamp_count; i++)
        sum += hash_lamp(&scene->lamps[i]);
    return spell(sum);
}
