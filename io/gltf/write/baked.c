#include "io/gltf/write/baked.h"

#include "base/memory.h"

#include <string.h>

static exi_status outcome(exi_baked *baked)
{
    if (baked->builder.failed)
        exi_reader_fail_memory(&baked->source);
    return baked->source.status;
}

exi_status exi_baked_begin(exi_baked *baked, const exi_document *document, const exi_scene *scene,
                           const exi_atlas *atlas, exi_error *error)
{
    *baked = (exi_baked){.source = {document, error, EXI_OK}, .scene = scene, .atlas = atlas};
    exi_builder_init(&baked->builder, json_deep_copy(document->json));
    baked->material_count = exi_reader_count(&baked->source, "materials");
    const size_t materials = (size_t)baked->material_count + 1;
    baked->mesh_uses = exi_alloc_zero(exi_reader_count(&baked->source, "meshes"), 1);
    baked->material_uses = exi_alloc_zero(materials, 1);
    baked->lightmap_sets = exi_alloc(materials, sizeof *baked->lightmap_sets);
    baked->page_copies =
        exi_alloc_zero(materials * exi_baked_looks(baked), sizeof *baked->page_copies);
    if (!baked->mesh_uses || !baked->material_uses || !baked->lightmap_sets ||
        !baked->page_copies || baked->builder.failed)
        return exi_fail_memory(error);
    exi_baked_prepare_materials(baked);
    exi_baked_keep_data(baked);
    if (outcome(baked) == EXI_OK)
        exi_baked_add_meshes(baked);
    return outcome(baked);
}

exi_status exi_baked_head(const exi_builder *builder, exi_bytes *head, exi_error *error)
{
    uint32_t header[5] = {EXI_GLB_MAGIC, 2, 0, 0, EXI_GLB_JSON};
    const uint32_t binary_header[2] = {(uint32_t)builder->binary.size, EXI_GLB_BIN};
    if (builder->failed || !exi_bytes_extend(head, sizeof header) ||
        !exi_json_dump(builder->json, JSON_COMPACT, head) ||
        !exi_bytes_append(head, "   ", (4 - head->size % 4) % 4) ||
        !exi_bytes_append(head, binary_header, sizeof binary_header))
        return exi_fail_memory(error);
    const uint64_t size = (uint64_t)head->size + builder->binary.size;
    if (size > UINT32_MAX)
        return exi_fail(error, EXI_ERROR_LIMIT,
                        "scene.glb would take %.1f GB, but a GLB file holds at most 4 GiB",
                        (double)size / 1e9);
    header[2] = (uint32_t)size;
    header[3] = (uint32_t)(head->size - sizeof header - sizeof binary_header);
    memcpy(head->data, header, sizeof header);
    return EXI_OK;
}

exi_status exi_baked_end(exi_baked *baked, const exi_baked_page *pages, exi_error *error)
{
    baked->source.error = error;
    exi_baked_add_pages(baked, pages);
    exi_builder_finish(&baked->builder);
    return outcome(baked);
}

void exi_baked_free(exi_baked *baked)
{
    exi_builder_free(&baked->builder);
    free(baked->sides);
    free(baked->mesh_uses);
    free(baked->material_uses);
    free(baked->lightmap_sets);
    free(baked->page_copies);
    *baked = (exi_baked){0};
}
