/* What a finished bake holds. */
#include "engine/bake/result.h"

#include "base/memory.h"

void exi_bake_free_layers(exi_bake *bake)
{
    for (uint32_t i = 0; i < bake->info.layers; i++) {
        exi_layer *layer = &bake->layers[i];
        if (layer->on_disk.data)
            layer->on_disk.unmap(&layer->on_disk);
        for (uint32_t page = 0;
             !layer->on_disk.data && layer->pages && page < bake->atlas.page_count; page++)
            exi_image_free(&layer->pages[page]);
        free(layer->pages);
        free(layer->name);
    }
    free(bake->layers);
    bake->layers = NULL;
    bake->pages = NULL;
    bake->info.layers = 0;
}

void exi_bake_free(exi_bake *bake)
{
    if (!bake)
        return;
    exi_bake_free_layers(bake);
    free((void *)bake->probes.coefficients);
    free((void *)bake->probes.buried);
    free(bake->reflection_points.items);
    exi_atlas_free(&bake->atlas);
    exi_patch_system_free(&bake->system);
    free(bake->patch_light);
    exi_tracer_free(bake->tracer);
    free(bake);
}

void exi_bake_get_info(const exi_bake *bake, exi_bake_info *info, size_t size)
{
    exi_struct_write(info, size, &bake->info, sizeof bake->info);
}

const float *exi_bake_page(const exi_bake *bake, uint32_t page)
{
    return page < bake->atlas.page_count ? bake->pages[page].pixels : NULL;
}

uint32_t exi_bake_triangle_uvs(const exi_bake *bake, uint32_t triangle, float uvs[6])
{
    const exi_scene *scene = bake->scene;
    if (triangle >= scene->triangle_count ||
        scene->objects[scene->triangles[triangle].object].shadows_only)
        return EXI_NONE;
    const uint32_t *face = &bake->atlas.faces.first[exi_side(triangle, false)];
    if (face[1] - face[0] != 1)
        return EXI_NONE;
    const bool mirrored = scene->objects[scene->triangles[triangle].object].mirrored;
    for (size_t corner = 0; corner < 3; corner++) {
        const exi_vec2 uv = bake->atlas.uvs[*face][mirrored ? (3 - corner) % 3 : corner];
        uvs[2 * corner] = uv.x;
        uvs[2 * corner + 1] = uv.y;
    }
    return bake->atlas.page[*face];
}

bool exi_bake_wants_layer(const exi_bake_options *options, exi_layer_kind kind)
{
    const bool wanted[EXI_LAYER_KINDS] = {[EXI_LAYER_IRRADIANCE] = true,
                                          [EXI_LAYER_AMBIENT] = options->light == EXI_LIGHT_ALL,
                                          [EXI_LAYER_CAUSTICS] = options->light != EXI_LIGHT_DIRECT,
                                          [EXI_LAYER_ERROR] = true,
                                          [EXI_LAYER_OCCLUSION] = options->occlusion,
                                          [EXI_LAYER_SHADOW_MASK] = options->shadow_mask,
                                          [EXI_LAYER_DIRECTION] = options->directional,
                                          [EXI_LAYER_GROUP] = options->groups};
    return wanted[kind];
}

exi_status exi_bake_add_layer_in(exi_bake *bake, exi_layer_kind kind, const char *name,
                                 const exi_store *scratch, exi_error *error)
{
    size_t room = bake->info.layers;
    if (!exi_reserve(&bake->layers, &room, room + 1, sizeof *bake->layers))
        return exi_fail_memory(error);
    uint32_t part = 0;
    while (exi_bake_find_layer(bake, kind, part))
        part++;
    const uint32_t resolution = bake->atlas.resolution, count = bake->atlas.page_count;
    exi_layer *layer = &bake->layers[bake->info.layers++];
    *layer = (exi_layer){kind, part, exi_duplicate_text(name),
                         .pages = exi_alloc_zero(count, sizeof *layer->pages)};
    if (!layer->name || !layer->pages)
        return exi_fail_memory(error);
    bake->pages = bake->layers[0].pages;
    const size_t bytes = (size_t)resolution * resolution * sizeof(exi_vec3);
    const exi_status status =
        scratch ? scratch->map(scratch, count * bytes, &layer->on_disk, error) : EXI_OK;
    for (uint32_t page = 0; status == EXI_OK && page < count; page++) {
        if (scratch)
            layer->pages[page] = (exi_image){resolution, resolution, EXI_IMAGE_RGB32F,
                                             .pixels = (char *)layer->on_disk.data + page * bytes};
        else if (!exi_image_create(&layer->pages[page], resolution, resolution, EXI_IMAGE_RGB32F))
            return exi_fail_memory(error);
    }
    return status;
}

exi_image *exi_bake_add_layer(exi_bake *bake, exi_layer_kind kind, const char *name)
{
    return exi_bake_add_layer_in(bake, kind, name, NULL, NULL) == EXI_OK
               ? bake->layers[bake->info.layers - 1].pages
               : NULL;
}

void exi_bake_rest(const exi_bake *bake)
{
    for (const exi_layer *layer = bake->layers; layer && layer < bake->layers + bake->info.layers;
         layer++)
        if (layer->on_disk.data)
            layer->on_disk.rest(&layer->on_disk);
}

exi_image *exi_bake_find_layer(const exi_bake *bake, exi_layer_kind kind, uint32_t part)
{
    for (uint32_t i = 0; i < bake->info.layers; i++)
        if (bake->layers[i].kind == kind && bake->layers[i].part == part)
            return bake->layers[i].pages;
    return NULL;
}

bool exi_bake_get_layer(const exi_bake *bake, uint32_t layer, exi_layer_info *info, size_t size)
{
    if (layer >= bake->info.layers)
        return false;
    const exi_layer *found = &bake->layers[layer];
    const exi_layer_info ours = {.kind = found->kind, .part = found->part, .name = found->name};
    exi_struct_write(info, size, &ours, sizeof ours);
    return true;
}

const float *exi_bake_layer_page(const exi_bake *bake, uint32_t layer, uint32_t page)
{
    return layer < bake->info.layers && page < bake->atlas.page_count
               ? bake->layers[layer].pages[page].pixels
               : NULL;
}

void exi_bake_get_probes(const exi_bake *bake, exi_probe_grid *grid, size_t size)
{
    exi_struct_write(grid, size, &bake->probes, sizeof bake->probes);
}
