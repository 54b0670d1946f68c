#include "engine/atlas/atlas.h"

#include "base/memory.h"

bool exi_atlas_blank(const exi_scene *scene, const bool *backs, exi_atlas *atlas)
{
    *atlas = (exi_atlas){0};
    if (!exi_faces_whole(scene->triangle_count, backs, &atlas->faces))
        return false;
    const uint32_t count = atlas->faces.count;
    atlas->uvs = exi_alloc_zero(count, sizeof *atlas->uvs);
    atlas->chart = exi_alloc_zero(count, sizeof *atlas->chart);
    atlas->page = exi_alloc_zero(count, sizeof *atlas->page);
    atlas->borders = exi_alloc_zero(count, sizeof *atlas->borders);
    return atlas->uvs && atlas->chart && atlas->page && atlas->borders;
}

float exi_atlas_texel_width(const exi_atlas *atlas, const exi_scene *scene, uint32_t face)
{
    const exi_face *item = &atlas->faces.items[face];
    const exi_vec2 *uv = atlas->uvs[face];
    const float area = scene->facets[item->side / 2].area * exi_face_share(item);
    const float on_page = (float)fabs(exi_turn(uv[0], uv[1], uv[2])) / 2;
    return area > 0 && on_page > 0 ? sqrtf(area / on_page) / (float)atlas->resolution
                                   : (float)atlas->texel_size;
}

void exi_atlas_free(exi_atlas *atlas)
{
    exi_faces_free(&atlas->faces);
    free(atlas->instances);
    free(atlas->uvs);
    free(atlas->chart);
    free(atlas->page);
    free(atlas->borders);
    *atlas = (exi_atlas){0};
}
