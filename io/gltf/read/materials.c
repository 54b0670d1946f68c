#include "io/gltf/read/materials.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "io/gltf/material.h"
#include "io/gltf/read/glossiness.h"
#include "io/image/image.h"

typedef struct image_slot {
    exi_span file; /* empty unless it is to be decoded */
    bool used;
    exi_decoded decoded;
    uint32_t index; /* in the scene */
} image_slot;

/* A mesh has two UV sets, so a texture on a later one borrows a set that the others leave. */
static exi_uv_sets fit_uv_sets(exi_material *material, const exi_document *document, exi_job *job)
{
    uint32_t wanted[2] = {EXI_NONE, EXI_NONE};
    for (size_t k = 0; k < EXI_MATERIAL_TEXTURES; k++) {
        exi_texture *texture = exi_material_texture(material, k);
        if (texture->image == EXI_NONE || texture->uv_set == wanted[0] ||
            texture->uv_set == wanted[1])
            continue;
        if (wanted[1] == EXI_NONE) {
            wanted[wanted[0] != EXI_NONE] = texture->uv_set;
            continue;
        }
        exi_job_warn(job, "%s: material \"%s\" reads a third UV set; that texture is left out",
                     document->path, material->name ? material->name : "");
        texture->image = EXI_NONE;
    }
    const bool swap = wanted[0] == 1 || wanted[1] == 0;
    exi_uv_sets sets = {{0, 1}, EXI_NONE};
    for (int slot = 0; slot < 2; slot++)
        if (wanted[slot ^ swap] != EXI_NONE)
            sets.n[slot] = wanted[slot ^ swap];
    for (size_t k = 0; k < EXI_MATERIAL_TEXTURES; k++) {
        exi_texture *texture = exi_material_texture(material, k);
        texture->uv_set = texture->uv_set != sets.n[0];
    }
    return sets;
}

static bool decode_task(void *context, exi_range range)
{
    image_slot *slot = (image_slot *)context + range.index;
    if (slot->file.size > 0)
        exi_image_decode(slot->file, &slot->decoded);
    if (!slot->used)
        exi_image_free(&slot->decoded.image);
    return slot->decoded.status != EXI_ERROR_MEMORY;
}

static exi_status adopt_image(exi_document *document, size_t index, image_slot *slot, exi_job *job,
                              exi_scene *scene)
{
    slot->index = EXI_NONE;
    const exi_status status = slot->decoded.status;
    if (slot->file.size == 0 || (status == EXI_ERROR_UNSUPPORTED && !slot->used))
        return EXI_OK;
    if (slot->used && status != EXI_OK && status != EXI_ERROR_UNSUPPORTED)
        return exi_document_blame_image(document, index, status, slot->decoded.cause, job->error);
    exi_error fault;
    exi_document_blame_image(document, index, status, slot->decoded.cause, &fault);
    if (status != EXI_OK) {
        if (status != EXI_ERROR_UNSUPPORTED)
            document->images.items[index].content = (exi_span){0};
        return exi_document_lack(document, job, &fault, EXI_PLAIN_TEXTURE);
    }
    if (slot->decoded.cause[0])
        exi_job_warn(job, "%s", fault.message);
    return slot->used ? exi_scene_adopt_image(scene, &slot->decoded.image, &slot->index, job->error)
                      : EXI_OK;
}

static exi_status add_all(exi_reader *reader, exi_document *document, exi_material *materials,
                          uint32_t count, image_slot *slots, exi_job *job, exi_scene *scene)
{
    for (size_t i = 0; i < (size_t)count * EXI_MATERIAL_TEXTURES; i++) {
        const uint32_t image = exi_material_texture(&materials[i % count], i / count)->image;
        if (image != EXI_NONE)
            slots[image].used = true;
    }
    /* Another file goes into scene.glb only if it proves to be an image. */
    for (size_t i = 0; i < document->images.count; i++)
        if (slots[i].used || document->images.items[i].path)
            slots[i].file = document->images.items[i].content;
    exi_status status = exi_parallel(job, document->images.count, 1, decode_task, slots);
    for (size_t i = 0; i < document->images.count && status == EXI_OK; i++)
        status = adopt_image(document, i, &slots[i], job, scene);
    for (uint32_t i = 0; i < count && status == EXI_OK; i++) {
        const bool textured = materials[i].metallic_roughness_texture.image != EXI_NONE;
        for (size_t k = 0; k < EXI_MATERIAL_TEXTURES; k++) {
            exi_texture *texture = exi_material_texture(&materials[i], k);
            if (texture->image != EXI_NONE)
                texture->image = slots[texture->image].index;
        }
        if (textured && exi_material_has_glossiness(exi_reader_item(reader, "materials", i)))
            status = exi_convert_glossiness(scene, &materials[i], job->error);
        if (status == EXI_OK)
            status = exi_scene_add_material(scene, &materials[i], NULL, job->error);
    }
    return status;
}

bool exi_import_materials(exi_reader *reader, exi_document *document, float emission_scale,
                          exi_job *job, exi_scene *scene, exi_uv_sets *sets)
{
    const uint32_t count = exi_reader_count(reader, "materials");
    exi_material *materials = exi_alloc(count, sizeof *materials);
    image_slot *slots = exi_alloc_zero(document->images.count, sizeof *slots);
    if (materials && slots) {
        for (uint32_t i = 0; i < count; i++) {
            const exi_item item = exi_reader_item(reader, "materials", i);
            exi_material_read(item, &materials[i]);
            for (int c = 0; c < 3; c++)
                materials[i].emission[c] *= emission_scale;
            sets[i] = fit_uv_sets(&materials[i], document, job);
            const exi_item lightmap = exi_item_extension(item, "MOZ_lightmap");
            sets[i].lightmap = exi_item_whole(lightmap, "texCoord", EXI_NONE);
        }
        if (reader->status == EXI_OK)
            reader->status = add_all(reader, document, materials, count, slots, job, scene);
        for (size_t i = 0; i < document->images.count; i++)
            exi_image_free(&slots[i].decoded.image);
    } else {
        exi_reader_fail_memory(reader);
    }
    free(materials);
    free(slots);
    return reader->status == EXI_OK;
}
