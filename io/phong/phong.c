/* From Phong's numbers to metallic-roughness. docs/formats.md gives the rules. */
#include "io/phong/phong.h"

#include "io/gltf/material.h"
#include "io/gltf/write/compose.h"
#include "io/gltf/write/compose_material.h"

#include <string.h>

/* MTL's exponents end here, and files use the end for a mirror. */
static const float MIRROR_EXPONENT = 1000;
static const float USUAL_EXPONENT = 10;

void exi_phong_init(exi_phong *phong)
{
    *phong = (exi_phong){.diffuse = {NAN},
                         .emission = {NAN},
                         .specular = {NAN},
                         .filter = {NAN},
                         .ambient = {NAN},
                         .exponent = NAN,
                         .ior = NAN,
                         .opacity = NAN,
                         .clearness = NAN,
                         .model = NAN,
                         .roughness = NAN,
                         .metallic = NAN};
    for (size_t k = 0; k < EXI_MAP_COUNT; k++)
        phong->maps[k] = (exi_map){.texture = {.image = EXI_NONE, .transform = {1, 0, 0, 0, 1, 0}},
                                   .strength = 1};
}

exi_exporter exi_exporter_named(const char *text)
{
    return strstr(text, "Blender")    ? EXI_EXPORTER_BLENDER
           : strstr(text, "SketchUp") ? EXI_EXPORTER_SKETCHUP
           : strstr(text, "3ds Max")  ? EXI_EXPORTER_MAX
                                      : EXI_EXPORTER_OTHER;
}

static bool is_blenders(const exi_phong *c)
{
    return c->exporter == EXI_EXPORTER_BLENDER;
}

static float given(float value, float fallback)
{
    return isnan(value) ? fallback : value;
}

static exi_vec3 given_color(const float rgb[3], float fallback)
{
    return isnan(rgb[0]) ? exi_v3(fallback, fallback, fallback) : exi_load3(rgb);
}

static void store(float rgb[3], exi_vec3 color)
{
    memcpy(rgb, &color, sizeof color);
}

static bool has_map(const exi_phong *c, exi_map_kind kind, const exi_document *document)
{
    const uint32_t image = c->maps[kind].texture.image;
    return image != EXI_NONE && document->images.items[image].content.size > 0;
}

/* Walter, Marschner, Li and Torrance, "Microfacet Models for Refraction through Rough Surfaces",
 * 2007, section 5.2: an exponent n is a width of sqrt(2 / (n + 2)). */
static float roughness_of(const exi_phong *c)
{
    const float exponent = exi_max(given(c->exponent, USUAL_EXPONENT), 0);
    if (is_blenders(c))
        return 1 - sqrtf(exi_min(exponent / MIRROR_EXPONENT, 1));
    const bool traced = c->model == 3 || c->model == 5 || c->model == 8;
    return traced || exponent >= MIRROR_EXPONENT ? 0 : sqrtf(sqrtf(2 / (exponent + 2)));
}

/* Undoes what engine/material/finish.c will do, so that the lobes reflect Kd and Ks. */
static void make_phong(const exi_phong *c, exi_material *m)
{
    exi_vec3 diffuse = exi_load3(m->base_color), gloss = given_color(c->specular, 0);
    /* SketchUp has no gloss, and writes the same one on everything. */
    if (c->model < 2 || c->exporter == EXI_EXPORTER_SKETCHUP || exi_largest(gloss) <= 0)
        return;
    const float total = exi_max(exi_largest(diffuse) + exi_largest(gloss), 1);
    diffuse = exi_scale(diffuse, 1 / total);
    gloss = exi_scale(gloss, 1 / total);
    m->roughness = roughness_of(c);
    const float width = m->roughness * m->roughness, polish = 1 - width * width;
    /* What a very wide lobe cannot hold is as good as diffuse. */
    const exi_vec3 held = exi_min3(gloss, exi_v3(polish, polish, polish));
    diffuse = exi_add(diffuse, exi_sub(gloss, held));
    const float under = 1 - exi_largest(held);
    store(m->base_color, under > 0 ? exi_scale(diffuse, 1 / under) : diffuse);
    if (polish > 0)
        store(m->specular, exi_scale(held, 1 / (EXI_USUAL_GLOSS * polish)));
}

static void make_physical(const exi_phong *c, const exi_document *document, exi_material *m)
{
    /* Before it had Pm, Blender wrote a metal as illum 3 or 6 with the share in Ka. */
    const bool marked = is_blenders(c) && (c->model == 3 || c->model == 6);
    m->metallic = has_map(c, EXI_MAP_METALLIC, document)
                      ? 1
                      : given(c->metallic, marked ? given(c->ambient[0], 1) : 0);
    const float unstated = !isnan(c->exponent) ? roughness_of(c) : m->metallic > 0 ? 0 : 1;
    m->roughness = has_map(c, EXI_MAP_ROUGHNESS, document) ? 1 : given(c->roughness, unstated);
    /* Here Ks is a level, at which a half is the usual gloss. */
    store(m->specular, exi_scale(given_color(c->specular, 0.5f), 2));
}

static void make_glass(const exi_phong *c, bool refracts, exi_material *m)
{
    /* Tf is what passes. But many files give what is stopped, and no one means glass that dark. */
    exi_vec3 tint = given_color(c->filter, 1);
    if (tint.x == tint.y && tint.y == tint.z && tint.x < 0.5f)
        tint = exi_sub(exi_v3(1, 1, 1), tint);
    store(m->base_color, tint);
    m->transmission = 1;
    m->roughness = given(c->roughness, 0);
    m->ior = exi_max(given(c->ior, m->ior), 1);
    m->solid = refracts && m->ior > 1;
}

/* A map that comes without a colour is used as it is. So is one that comes with black, which is
 * what Maya and Blender write in a colour that a texture drives. */
static void set_colors(const exi_phong *c, const exi_document *document, exi_material *m)
{
    const exi_vec3 white = {1, 1, 1};
    exi_vec3 diffuse = given_color(c->diffuse, m->base_color[0]);
    if (c->exporter == EXI_EXPORTER_SKETCHUP && !isnan(c->diffuse[0]))
        diffuse = exi_v3(exi_srgb_to_linear(diffuse.x), exi_srgb_to_linear(diffuse.y),
                         exi_srgb_to_linear(diffuse.z));
    const bool unset = !(exi_sum(exi_load3(c->diffuse)) > 0);
    if (has_map(c, EXI_MAP_DIFFUSE, document) && (unset || c->maps_replace))
        store(m->base_color, white);
    else if (!unset || c->maps[EXI_MAP_DIFFUSE].texture.image == EXI_NONE)
        store(m->base_color, diffuse);
    const exi_vec3 emission = given_color(c->emission, 0);
    store(m->emission,
          has_map(c, EXI_MAP_EMISSION, document) && exi_sum(emission) == 0 ? white : emission);
}

exi_status exi_phong_add(const exi_phong *c, exi_document *document, exi_job *job,
                         exi_builder *builder, uint32_t *index)
{
    exi_material m;
    exi_material_init(&m, sizeof m);
    m.name = c->name;
    m.double_sided = c->double_sided;
    set_colors(c, document, &m);

    /* Some programs write Tr 1 on everything. Maya writes illum 4 and Tf 1 1 1 on everything. */
    const float opacity = given(c->opacity, c->clearness < 1 ? 1 - c->clearness : 1);
    const exi_vec3 filter = given_color(c->filter, 1);
    const bool refracts = c->model == 6 || c->model == 7;
    const bool pane = (c->model == 4 || c->model == 9) && opacity >= 1 &&
                      exi_min(filter.x, exi_min(filter.y, filter.z)) < 1;
    if ((refracts || pane) && !is_blenders(c)) {
        make_glass(c, refracts, &m);
    } else {
        if (is_blenders(c) || !isnan(c->roughness) || !isnan(c->metallic) ||
            has_map(c, EXI_MAP_ROUGHNESS, document) || has_map(c, EXI_MAP_METALLIC, document))
            make_physical(c, document, &m);
        else
            make_phong(c, &m);
        m.alpha = opacity;
        m.alpha_mode = opacity < 1 ? EXI_ALPHA_BLEND : EXI_ALPHA_OPAQUE;
    }
    const exi_status status = exi_phong_set_maps(c, document, job, &m);
    if (status == EXI_OK)
        *index = exi_builder_append(builder, builder->json, "materials",
                                    exi_compose_material(builder, &m));
    return status;
}
