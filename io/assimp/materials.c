#include "io/phong/phong.h"

#ifdef EXI_HAVE_ASSIMP
#include "io/assimp/source.h"
#include "io/gltf/material.h"

#include <assimp/material.h>
#include <string.h>

/* FBX and Collada name an embedded texture by its old file, or as *N. */
static uint32_t find_embedded(const struct aiScene *scene, const char *name)
{
    if (name[0] == '*') {
        const unsigned long index = strtoul(name + 1, NULL, 10);
        return index < scene->mNumTextures ? (uint32_t)index : EXI_NONE;
    }
    for (uint32_t i = 0; i < scene->mNumTextures; i++) {
        const char *own = scene->mTextures[i]->mFilename.data;
        const char *slash = strrchr(own, '\\'), *other = strrchr(name, '\\');
        if (strcmp(exi_path_name(slash ? slash + 1 : own),
                   exi_path_name(other ? other + 1 : name)) == 0)
            return i;
    }
    return EXI_NONE;
}

static exi_status use_image(exi_assimp_source *source, const char *name, uint32_t *index)
{
    exi_document *document = source->document;
    const uint32_t embedded = find_embedded(source->scene, name);
    const struct aiTexture *texture =
        embedded == EXI_NONE ? NULL : source->scene->mTextures[embedded];
    /* A height of 0 marks the bytes of a file, and the width is then their number. */
    if (!texture || texture->mHeight != 0 || texture->mWidth == 0)
        return exi_document_use_image(document, document->path, name, source->job, index);
    *index = source->textures[embedded];
    if (*index != EXI_NONE)
        return EXI_OK;
    *index = source->textures[embedded] = (uint32_t)document->images.count;
    exi_resource *image = exi_resources_add(&document->images);
    if (!image || !exi_bytes_append(&image->owned, texture->pcData, texture->mWidth))
        return exi_fail_memory(source->job->error);
    image->content = exi_bytes_span(&image->owned);
    return exi_document_accept_image(document, *index, false, source->job);
}

static exi_wrap wrap_of(enum aiTextureMapMode mode)
{
    return mode == aiTextureMapMode_Wrap     ? EXI_WRAP_REPEAT
           : mode == aiTextureMapMode_Mirror ? EXI_WRAP_MIRROR
                                             : EXI_WRAP_CLAMP;
}

static exi_status read_map(exi_assimp_source *source, const struct aiMaterial *material,
                           enum aiTextureType type, exi_texture *texture)
{
    struct aiString name;
    unsigned set = 0;
    enum aiTextureMapMode modes[3] = {aiTextureMapMode_Wrap, aiTextureMapMode_Wrap};
    if (texture->image != EXI_NONE ||
        aiGetMaterialTexture(material, type, 0, &name, NULL, &set, NULL, NULL, modes, NULL) !=
            aiReturn_SUCCESS ||
        name.length == 0)
        return EXI_OK;
    texture->uv_set = set == 1;
    texture->wrap_u = wrap_of(modes[0]);
    texture->wrap_v = wrap_of(modes[1]);
    float t[5] = {0, 0, 1, 1, 0}; /* offset, scale, rotation */
    unsigned count = 5;
    aiGetMaterialFloatArray(material, AI_MATKEY_UVTRANSFORM(type, 0), t, &count);
    if (isfinite(t[0] + t[1] + t[2] + t[3]))
        memcpy(texture->transform, (float[]){t[2], 0, t[0], 0, t[3], 1 - t[3] - t[1]},
               sizeof texture->transform);
    return use_image(source, name.data, &texture->image);
}

/* Leaves `values` as they are unless the material gives `count` that make sense. */
static void read_values(const struct aiMaterial *material, const char *key, unsigned type,
                        unsigned index, unsigned count, float *values)
{
    float found[4] = {NAN, NAN, NAN, NAN};
    unsigned room = 4;
    aiGetMaterialFloatArray(material, key, type, index, found, &room);
    for (unsigned i = 0; i < count; i++)
        if (!(found[i] >= 0 && isfinite(found[i])))
            return;
    memcpy(values, found, count * sizeof *values);
}

static void read_numbers(const struct aiMaterial *material, exi_phong *c)
{
    float strength = 1, sides = 0, opacity = 1;
    read_values(material, AI_MATKEY_COLOR_DIFFUSE, 3, c->diffuse);
    read_values(material, AI_MATKEY_COLOR_EMISSIVE, 3, c->emission);
    read_values(material, AI_MATKEY_SHININESS, 1, &c->exponent);
    read_values(material, AI_MATKEY_SHININESS_STRENGTH, 1, &strength);
    read_values(material, AI_MATKEY_TWOSIDED, 1, &sides);
    read_values(material, AI_MATKEY_OPACITY, 1, &opacity);
    /* Assimp gives a Lambert material a gloss that the file does not have, and white to a Collada
     * one whose gloss comes from a texture. */
    int shading = aiShadingMode_Phong;
    aiGetMaterialIntegerArray(material, AI_MATKEY_SHADING_MODEL, &shading, NULL);
    if (c->exponent > 0 && (shading == aiShadingMode_Phong || shading == aiShadingMode_Blinn))
        read_values(material, AI_MATKEY_COLOR_SPECULAR, 3, c->specular);
    const bool mapped = aiGetMaterialTextureCount(material, aiTextureType_SPECULAR) > 0;
    for (int i = 0; i < 3; i++)
        c->specular[i] *= exi_min(strength, mapped ? EXI_USUAL_GLOSS : 1);
    c->double_sided = sides > 0;
    /* Exporters disagree on which way transparency runs, and none means a surface to vanish. */
    c->opacity = opacity > 0 ? opacity : 1;
}

/* Blender puts its Principled shader's sliders into Phong's. Collada gets only the metal's, and the
 * rest are taken to be at their defaults. */
static void read_blenders(const exi_assimp_source *source, const struct aiMaterial *material,
                          exi_phong *c)
{
    float level = 0.25f, shininess = 25;
    if (source->format == EXI_ASSIMP_FBX) {
        read_values(material, AI_MATKEY_SHININESS_STRENGTH, 1, &level);
        read_values(material, AI_MATKEY_SHININESS, 1, &shininess);
    }
    c->specular[0] = c->specular[1] = c->specular[2] = 2 * level;
    c->roughness = exi_max(1 - sqrtf(shininess) / 10, 0);
    read_values(material, AI_MATKEY_REFLECTIVITY, 1, &c->metallic);
}

/* The physical shaders of Maya (Stingray PBS, Standard Surface) and of 3ds Max keep their settings
 * beside a rough Phong likeness. */
static void read_physical(const struct aiMaterial *material, exi_phong *c)
{
    static const char *const shaders[][4] = {
        {"$clr.base", "", "$mat.roughnessFactor", "$mat.metallicFactor"},
        {"$raw.Maya|baseColor", "$raw.Maya|base", "$raw.Maya|specularRoughness",
         "$raw.Maya|metalness"},
        {"$raw.3dsMax|Parameters|base_color", "$raw.3dsMax|Parameters|base_weight",
         "$raw.3dsMax|Parameters|roughness", "$raw.3dsMax|Parameters|metalness"}};
    for (size_t i = 0; i < sizeof shaders / sizeof *shaders; i++) {
        float color[3] = {NAN}, weight = 1;
        read_values(material, shaders[i][0], 0, 0, 3, color);
        if (isnan(color[0]))
            continue;
        read_values(material, shaders[i][1], 0, 0, 1, &weight);
        for (int k = 0; k < 3; k++)
            c->diffuse[k] = color[k] * weight;
        c->specular[0] = NAN;
        c->metallic = 0;
        read_values(material, shaders[i][2], 0, 0, 1, &c->roughness);
        read_values(material, shaders[i][3], 0, 0, 1, &c->metallic);
    }
}

exi_status exi_assimp_material(exi_assimp_source *source, uint32_t material, bool has_colors,
                               uint32_t *index)
{
    static const struct {
        enum aiTextureType type;
        exi_map_kind kind;
    } maps[] = {{aiTextureType_BASE_COLOR, EXI_MAP_DIFFUSE},
                {aiTextureType_DIFFUSE, EXI_MAP_DIFFUSE},
                {aiTextureType_EMISSIVE, EXI_MAP_EMISSION},
                {aiTextureType_OPACITY, EXI_MAP_OPACITY},
                {aiTextureType_DIFFUSE_ROUGHNESS, EXI_MAP_ROUGHNESS},
                {aiTextureType_METALNESS, EXI_MAP_METALLIC},
                {aiTextureType_HEIGHT, EXI_MAP_BUMP},
                {aiTextureType_NORMALS, EXI_MAP_NORMAL}};
    const struct aiMaterial *from = source->scene->mMaterials[material];
    exi_phong c;
    exi_phong_init(&c);
    struct aiString name = {0};
    aiGetMaterialString(from, AI_MATKEY_NAME, &name);
    c.name = name.length ? name.data : AI_DEFAULT_MATERIAL_NAME;
    c.maps_replace = true;
    if (source->format != EXI_ASSIMP_PLAIN && strcmp(c.name, AI_DEFAULT_MATERIAL_NAME) != 0) {
        c.exporter = source->exporter;
        read_numbers(from, &c);
        if (c.exporter == EXI_EXPORTER_BLENDER)
            read_blenders(source, from, &c);
        else
            read_physical(from, &c);
    } else if (has_colors) {
        c.diffuse[0] = c.diffuse[1] = c.diffuse[2] = 1;
    }
    exi_status status = EXI_OK;
    for (size_t i = 0; i < sizeof maps / sizeof *maps && status == EXI_OK; i++)
        status = read_map(source, from, maps[i].type, &c.maps[maps[i].kind].texture);
    if (status == EXI_OK && c.exporter == EXI_EXPORTER_BLENDER)
        status =
            read_map(source, from, aiTextureType_SHININESS, &c.maps[EXI_MAP_ROUGHNESS].texture);
    return status == EXI_OK
               ? exi_phong_add(&c, source->document, source->job, &source->builder, index)
               : status;
}
#endif
