#include "io/gltf/read/glossiness.h"

#include "base/error.h"
#include "io/gltf/material.h"

typedef struct surface {
    exi_vec3 base_color;
    float metallic;
} surface;

/* The base colour b and metalness m that give about the same diffuse and specular colours:
 * d (1 - max s) = b (1 - m) (1 - 0.04) and s = 0.04 (1 - m) + b m. Their means fix m. */
static surface match(exi_vec3 diffuse, exi_vec3 specular)
{
    const float f = EXI_USUAL_GLOSS;
    const exi_vec3 body = exi_scale(diffuse, exi_max(1 - exi_largest(specular), 0) / (1 - f));
    const float s = exi_sum(specular) / 3, b = exi_sum(body) / 3 + s - 2 * f;
    const float root = sqrtf(exi_max(b * b + 4 * f * (s - f), 0));
    const float metallic = s > f ? exi_min((root - b) / (2 * f), 1) : 0;
    const float coat = exi_min(f * (1 - metallic), s);
    const exi_vec3 metal = exi_sub(specular, exi_v3(coat, coat, coat));
    return (surface){metallic > 0 ? exi_add(body, metal) : body, metallic};
}

static uint8_t to_byte(float share)
{
    return (uint8_t)lrintf(exi_clamp(share, 0, 1) * UINT8_MAX);
}

/* Reads the pixel of an image that lies at (x, y) of a larger one. White if there is no image. */
static exi_vec3 read_at(const exi_image *image, const exi_image *larger, size_t x, size_t y,
                        float *alpha)
{
    float value[4] = {0, 0, 0, 0};
    if (image)
        exi_image_add_pixel(image, (uint32_t)(x * image->width / larger->width),
                            (uint32_t)(y * image->height / larger->height), true, 1, value);
    *alpha = image ? value[3] : 1;
    return image ? exi_load3(value) : exi_v3(1, 1, 1);
}

static void paint(const exi_material *m, const exi_image *diffuse, const exi_image *shine,
                  exi_image *color, exi_image *finish)
{
    const exi_vec3 gloss = exi_scale(exi_load3(m->specular), EXI_USUAL_GLOSS);
    uint8_t *to_color = color->pixels, *to_finish = finish->pixels;
    for (size_t y = 0; y < color->height; y++) {
        for (size_t x = 0; x < color->width; x++, to_color += 4, to_finish += 4) {
            float alpha, glossiness;
            const exi_vec3 matte = read_at(diffuse, color, x, y, &alpha);
            const exi_vec3 specular = read_at(shine, color, x, y, &glossiness);
            const surface s =
                match(exi_mul(matte, exi_load3(m->base_color)), exi_mul(specular, gloss));
            for (int c = 0; c < 3; c++)
                to_color[c] =
                    to_byte(exi_linear_to_srgb(exi_clamp(exi_axis(s.base_color, c), 0, 1)));
            to_color[3] = to_byte(alpha);
            to_finish[1] = to_byte(1 - (1 - m->roughness) * glossiness);
            to_finish[2] = to_byte(s.metallic);
        }
    }
}

static bool lie_alike(const exi_texture *a, const exi_texture *b)
{
    bool alike = a->uv_set == b->uv_set;
    for (int i = 0; i < 6; i++)
        alike &= a->transform[i] == b->transform[i];
    return alike;
}

exi_status exi_convert_glossiness(exi_scene *scene, exi_material *m, exi_error *error)
{
    exi_texture *base = &m->base_color_texture, *both = &m->metallic_roughness_texture;
    const bool colored = base->image != EXI_NONE;
    exi_status status = EXI_OK;
    if (both->image != EXI_NONE && (!colored || lie_alike(base, both))) {
        const exi_image *diffuse = colored ? &scene->images[base->image] : NULL;
        const exi_image *shine = &scene->images[both->image];
        exi_image larger = scene->images[both->image];
        if (colored && diffuse->width > larger.width)
            larger = *diffuse;
        exi_image color = {0}, finish = {0};
        if (exi_image_create(&color, larger.width, larger.height, EXI_IMAGE_RGBA8) &&
            exi_image_create(&finish, larger.width, larger.height, EXI_IMAGE_RGBA8)) {
            paint(m, diffuse, shine, &color, &finish);
            *base = colored ? *base : *both;
            status = exi_scene_adopt_image(scene, &color, &base->image, error);
        } else {
            status = exi_fail_memory(error);
        }
        if (status == EXI_OK)
            status = exi_scene_adopt_image(scene, &finish, &both->image, error);
        exi_image_free(&color);
        exi_image_free(&finish);
        m->base_color[0] = m->base_color[1] = m->base_color[2] = m->metallic = m->roughness = 1;
    } else {
        /* Under a texture the factors are white, and only it would say how little shines. */
        both->image = EXI_NONE;
        m->roughness = exi_max(m->roughness, 0.5f);
    }
    m->specular[0] = m->specular[1] = m->specular[2] = 1;
    return status;
}
