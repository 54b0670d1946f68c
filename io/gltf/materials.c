#include "io/gltf/materials.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "io/image/image.h"

typedef struct image_slot {
    exi_span file; /* empty unless a material uses the image */
    exi_decoded decoded;
    uint32_t index; /* in the scene */
} image_slot;

static exi_wrap read_wrap(exi_item sampler, const char *key)
{
    uint32_t mode = exi_item_whole(sampler, key, EXI_GL_REPEAT);
    return mode == EXI_GL_CLAMP_TO_EDGE     ? EXI_WRAP_CLAMP
           : mode == EXI_GL_MIRRORED_REPEAT ? EXI_WRAP_MIRROR
                                            : EXI_WRAP_REPEAT;
}

/* The image and the UV set are left as the document numbers them. */
static void read_texture(exi_item use, exi_texture *texture)
{
    if (!use.json || !exi_item_require(use, "index"))
        return;
    const exi_item entry = exi_item_link(use, "index", "textures");
    const exi_item sampler = exi_item_link(entry, "sampler", "samplers");
    const exi_item moved = exi_item_extension(use, "KHR_texture_transform");
    double offset[2] = {0, 0}, scale[2] = {1, 1};
    exi_item_numbers(moved, "offset", 2, offset);
    exi_item_numbers(moved, "scale", 2, scale);
    const double angle = exi_item_number(moved, "rotation", 0), c = cos(angle), s = sin(angle);
    *texture = (exi_texture){
        .image = exi_item_link(entry, "source", "images").index,
        .uv_set = exi_item_whole(moved, "texCoord", exi_item_whole(use, "texCoord", 0)),
        .wrap_u = read_wrap(sampler, "wrapS"),
        .wrap_v = read_wrap(sampler, "wrapT"),
        .nearest = exi_item_whole(sampler, "magFilter", 0) == EXI_GL_NEAREST,
        .transform = {(float)(c * scale[0]), (float)(s * scale[1]), (float)offset[0],
                      (float)(-s * scale[0]), (float)(c * scale[1]), (float)offset[1]}};
}

/* A mesh has two UV sets, so a texture on a later one borrows the set that the other leaves. */
static exi_uv_sets fit_uv_sets(exi_texture *a, exi_texture *b)
{
    exi_uv_sets sets = {{0, 1}};
    if (a->uv_set >= 2) {
        uint32_t slot = b->uv_set == 0;
        sets.n[slot] = a->uv_set;
        a->uv_set = slot;
    }
    if (b->uv_set >= 2) {
        uint32_t slot = b->uv_set == sets.n[a->uv_set] ? a->uv_set : 1 - a->uv_set;
        sets.n[slot] = b->uv_set;
        b->uv_set = slot;
    }
    return sets;
}

static void read_material(exi_item item, exi_material *material)
{
    exi_material_init(material, sizeof *material);
    material->name = exi_item_text(item, "name");
    material->double_sided = exi_item_flag(item, "doubleSided");
    const exi_item pbr = exi_item_child(item, "pbrMetallicRoughness");
    double color[4] = {1, 1, 1, 1}, emission[3] = {0, 0, 0};
    exi_item_numbers(pbr, "baseColorFactor", 4, color);
    exi_item_numbers(item, "emissiveFactor", 3, emission);
    const double strength = exi_item_number(
        exi_item_extension(item, "KHR_materials_emissive_strength"), "emissiveStrength", 1);
    for (int c = 0; c < 3; c++) {
        material->base_color[c] = (float)color[c];
        material->emission[c] = (float)(emission[c] * strength);
    }
    read_texture(exi_item_child(pbr, "baseColorTexture"), &material->base_color_texture);
    if (exi_sum(exi_load3(material->emission)) > 0)
        read_texture(exi_item_child(item, "emissiveTexture"), &material->emission_texture);
}

static bool decode_task(void *context, exi_range range)
{
    image_slot *slot = (image_slot *)context + range.index;
    if (slot->file.size > 0)
        exi_image_decode(slot->file, &slot->decoded);
    return slot->decoded.status != EXI_ERROR_MEMORY;
}

static exi_status adopt_image(const exi_document *document, size_t index, image_slot *slot,
                              exi_job *job, exi_scene *scene)
{
    slot->index = EXI_NONE;
    if (slot->file.size == 0)
        return EXI_OK;
    const char *path = document->images.items[index].path, *cause = slot->decoded.cause;
    const exi_status status = slot->decoded.status;
    exi_error fault;
    if (path)
        exi_fail_at(&fault, status, path, 0, "%s", cause);
    else
        exi_fail_at(&fault, status, document->path, 0, "images[%zu]: %s", index, cause);
    if (status == EXI_ERROR_UNSUPPORTED) {
        exi_job_warn(job, "%s; a plain texture stands in", fault.message);
        return EXI_OK;
    }
    if (status != EXI_OK) {
        if (job->error)
            *job->error = fault;
        return status;
    }
    if (cause[0])
        exi_job_warn(job, "%s", fault.message);
    return exi_scene_adopt_image(scene, &slot->decoded.image, &slot->index, job->error);
}

static exi_status add_all(const exi_document *document, exi_material *materials, uint32_t count,
                          image_slot *slots, exi_job *job, exi_scene *scene)
{
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t used[] = {materials[i].base_color_texture.image,
                                 materials[i].emission_texture.image};
        for (int k = 0; k < 2; k++)
            if (used[k] != EXI_NONE)
                slots[used[k]].file = document->images.items[used[k]].content;
    }
    exi_status status = exi_parallel(job, document->images.count, 1, decode_task, slots);
    for (size_t i = 0; i < document->images.count && status == EXI_OK; i++)
        status = adopt_image(document, i, &slots[i], job, scene);
    for (uint32_t i = 0; i < count && status == EXI_OK; i++) {
        uint32_t *used[] = {&materials[i].base_color_texture.image,
                            &materials[i].emission_texture.image};
        for (int k = 0; k < 2; k++)
            if (*used[k] != EXI_NONE)
                *used[k] = slots[*used[k]].index;
        status = exi_scene_add_material(scene, &materials[i], NULL, job->error);
    }
    return status;
}

bool exi_import_materials(exi_reader *reader, exi_job *job, exi_scene *scene, exi_uv_sets *sets)
{
    const exi_document *document = reader->document;
    const uint32_t count = exi_reader_count(reader, "materials");
    exi_material *materials = exi_alloc(count, sizeof *materials);
    image_slot *slots = exi_alloc_zero(document->images.count, sizeof *slots);
    if (materials && slots) {
        for (uint32_t i = 0; i < count; i++) {
            read_material(exi_reader_item(reader, "materials", i), &materials[i]);
            sets[i] = fit_uv_sets(&materials[i].base_color_texture, &materials[i].emission_texture);
        }
        if (reader->status == EXI_OK)
            reader->status = add_all(document, materials, count, slots, job, scene);
        for (size_t i = 0; i < document->images.count; i++)
            exi_image_free(&slots[i].decoded.image);
    } else {
        exi_reader_fail_memory(reader);
    }
    free(materials);
    free(slots);
    return reader->status == EXI_OK;
}
