/* The materials of scene.glb, each naming its page through MOZ_lightmap. */
#include "io/gltf/write/baked.h"

#include "base/memory.h"
#include "io/gltf/write/compose.h"
#include "io/gltf/write/compose_material.h"

#include <stdio.h>
#include <string.h>

static const char LIGHTMAP[] = "MOZ_lightmap", RGBE[] = "MOZ_texture_rgbe";

enum {
    SET_BITS = 31 /* UV sets that are told apart; no engine has more than eight */
};

typedef struct texture_uses {
    uint32_t sets;        /* a bit for each TEXCOORD_n that is read */
    uint32_t texture_end; /* one past the last texture that is used */
} texture_uses;

/* Looks at every texture reference below `object`, in extensions that we do not know too. The
 * JSON parser bounds the depth. */
static void find_textures(json_t *object, texture_uses *uses)
{
    const uint32_t set = exi_json_index(json_object_get(object, "texCoord"), SET_BITS);
    const uint32_t texture = exi_json_index(json_object_get(object, "index"), SIZE_MAX);
    if (set != EXI_NONE)
        uses->sets |= UINT32_C(1) << set;
    if (texture != EXI_NONE && texture >= uses->texture_end)
        uses->texture_end = texture + 1;
    const char *key;
    json_t *member;
    json_object_foreach(object, key, member)
    {
        if (json_is_object(member) && strcmp(key, "extras") != 0)
            find_textures(member, uses);
    }
}

static uint32_t first_free_set(uint32_t sets)
{
    uint32_t set = 1;
    while (sets >> set & 1)
        set++;
    return set;
}

static uint32_t image_of(const json_t *textures, size_t texture)
{
    return exi_json_index(json_object_get(json_array_get(textures, texture), "source"), SIZE_MAX);
}

/* An earlier bake put its pages last among the textures and the images, from where they can go
 * without renumbering anything. */
static void drop_old_pages(json_t *json, size_t first_texture)
{
    json_t *textures = json_object_get(json, "textures"), *images = json_object_get(json, "images");
    size_t image_end = 0;
    for (size_t i = 0; i < first_texture && i < json_array_size(textures); i++)
        if (image_of(textures, i) != EXI_NONE && image_of(textures, i) >= image_end)
            image_end = (size_t)image_of(textures, i) + 1;
    for (size_t i = json_array_size(textures); i-- > first_texture;) {
        const size_t image = image_of(textures, i);
        const bool hdr = exi_json_index(exi_json_find(json_array_get(textures, i), "extensions",
                                                      RGBE, "source", NULL),
                                        SIZE_MAX) == image + 1;
        if (image < image_end || image + 1 + hdr != json_array_size(images))
            return;
        json_array_remove(textures, i);
        if (hdr)
            json_array_remove(images, image + 1);
        json_array_remove(images, image);
    }
}

static bool uses_variants(const json_t *json)
{
    return exi_json_find(json, "extensions", "KHR_materials_variants", NULL) != NULL;
}

void exi_baked_prepare_materials(exi_baked *baked)
{
    json_t *json = baked->builder.json;
    texture_uses all = {0};
    uint32_t first_old_page = EXI_NONE;
    for (uint32_t i = 0; i <= baked->material_count; i++) {
        json_t *material = json_array_get(json_object_get(json, "materials"), i);
        const uint32_t old = exi_json_index(
            exi_json_find(material, "extensions", LIGHTMAP, "index", NULL), SIZE_MAX);
        first_old_page = old < first_old_page ? old : first_old_page;
        json_object_del(json_object_get(material, "extensions"), LIGHTMAP);
        texture_uses own = {.texture_end = all.texture_end};
        find_textures(material, &own);
        baked->lightmap_sets[i] = first_free_set(own.sets);
        all = (texture_uses){all.sets | own.sets, own.texture_end};
    }
    /* A primitive that can change its material needs a set that suits them all. */
    for (uint32_t i = 0; uses_variants(json) && i <= baked->material_count; i++)
        baked->lightmap_sets[i] = first_free_set(all.sets);
    drop_old_pages(json, first_old_page > all.texture_end ? first_old_page : all.texture_end);
    baked->first_texture = (uint32_t)json_array_size(json_object_get(json, "textures"));
}

uint32_t exi_baked_material(exi_baked *baked, uint32_t material, uint32_t look)
{
    const uint32_t row = material == EXI_NONE ? baked->material_count : material;
    uint32_t *copy = &baked->page_copies[(size_t)row * exi_baked_looks(baked) + look];
    if (*copy)
        return *copy - 1;
    exi_builder *builder = &baked->builder;
    uint32_t index = material;
    if (material == EXI_NONE) {
        exi_material plain;
        exi_material_init(&plain, sizeof plain);
        plain.name = "default";
        index = exi_builder_append(builder, builder->json, "materials",
                                   exi_compose_material(builder, &plain));
    } else if (baked->material_uses[material] & EXI_USE_KEPT) {
        json_t *original = json_array_get(json_object_get(builder->json, "materials"), material);
        index = exi_builder_append(builder, builder->json, "materials", json_deep_copy(original));
    }
    baked->material_uses[row] |= EXI_USE_KEPT; /* its slot is taken now, if it was not before */
    *copy = index + 1;
    return index;
}

static json_int_t add_image(exi_builder *builder, uint32_t page, const char *type,
                            const exi_bytes *file)
{
    char name[32];
    snprintf(name, sizeof name, "lightmap_%u", page);
    json_t *image = json_pack("{ss ss}", "name", name, "mimeType", type);
    exi_builder_attach(builder, image, exi_bytes_span(file));
    return exi_builder_append(builder, builder->json, "images", image);
}

static void add_texture(exi_builder *builder, uint32_t page, const exi_baked_page *files)
{
    const json_int_t source = add_image(builder, page, "image/png", &files->png);
    /* No mipmaps: the gutters between charts are made for bilinear filtering. */
    json_int_t sampler = exi_builder_share(
        builder, "samplers",
        json_pack("{si si si si}", "magFilter", EXI_GL_LINEAR, "minFilter", EXI_GL_LINEAR, "wrapS",
                  EXI_GL_CLAMP_TO_EDGE, "wrapT", EXI_GL_CLAMP_TO_EDGE));
    json_t *texture = json_pack("{sI sI}", "sampler", sampler, "source", source);
    if (files->hdr.size > 0)
        exi_builder_extend(builder, texture, RGBE,
                           json_pack("{sI}", "source",
                                     add_image(builder, page, "image/vnd.radiance", &files->hdr)));
    exi_builder_append(builder, builder->json, "textures", texture);
}

void exi_baked_add_pages(exi_baked *baked, const exi_baked_page *pages)
{
    exi_builder *builder = &baked->builder;
    const uint32_t page_count = baked->atlas->page_count;
    for (uint32_t page = 0; page < page_count; page++)
        add_texture(builder, page, &pages[page]);
    /* A material that nothing uses gets a page too, so that a loader finds them all alike. */
    for (uint32_t i = 0; i < baked->material_count; i++)
        if (!baked->material_uses[i])
            exi_baked_material(baked, i, 0);
    const json_t *materials = json_object_get(builder->json, "materials");
    for (size_t i = 0; i < ((size_t)baked->material_count + 1) * exi_baked_looks(baked); i++) {
        const size_t row = i / exi_baked_looks(baked), page = i % exi_baked_looks(baked) / 2;
        if (!baked->page_copies[i] || page == page_count)
            continue;
        if (i % 2)
            json_object_del(json_array_get(materials, baked->page_copies[i] - 1), "doubleSided");
        exi_builder_extend(builder, json_array_get(materials, baked->page_copies[i] - 1), LIGHTMAP,
                           json_pack("{sI sI sf}", "index", baked->first_texture + (json_int_t)page,
                                     "texCoord", (json_int_t)baked->lightmap_sets[row], "intensity",
                                     pages[page].intensity));
    }
}
