/* The atlas: cuts the scene into charts, flattens them, and packs them onto square pages.
 *
 * No two triangles overlap, and no texel is read by bilinear samples from two charts. */
#ifndef EXI_ENGINE_ATLAS_H
#define EXI_ENGINE_ATLAS_H

#include "base/job.h"
#include "engine/atlas/demand.h"
#include "engine/scene/scene.h"

typedef struct exi_atlas_settings {
    uint32_t resolution; /* texels along a page's side; 0 for 1024, or more if the charts need it */
    float texel_size;    /* metres; 0 to fill exactly one page */
    uint32_t padding;    /* further texels between charts */
    /* NULL for the same density everywhere. Each object's texel scale multiplies it. */
    const exi_demand *demand;
    bool keep_uv; /* take the meshes' own coordinates; then only the resolution counts */
} exi_atlas_settings;

typedef struct exi_atlas {
    uint32_t resolution, page_count, chart_count;
    exi_vec2 (*uvs)[3]; /* for each triangle's corners, 0..1 on its page */
    uint32_t *chart;    /* for each triangle; EXI_NONE unless exi_scene_is_mapped */
    uint32_t *page;     /* for each triangle, even one without a chart */
    uint8_t *borders;   /* for each triangle in a chart, bit i if edge i may be on the outline */
    double coverage;    /* share of the pages inside triangles */
    double texel_size;  /* metres, at a density of 1 */
    uint64_t overlapping_texels; /* with keep_uv */
} exi_atlas;

/* The caller checks the settings against the bounds in <exitance/bake.h>. A triangle with area
 * gets coordinates of positive area: (uv1 - uv0) x (uv2 - uv0) > 0. On failure the atlas is left
 * empty, and safe to free. */
exi_status exi_atlas_build(const exi_scene *scene, const exi_atlas_settings *settings, exi_job *job,
                           exi_atlas *atlas);
void exi_atlas_free(exi_atlas *atlas);

/* A triangle's corners on its page, in texels. */
EXI_INLINE void exi_atlas_corners(const exi_atlas *atlas, uint32_t triangle, exi_vec2 corner[3])
{
    const float side = (float)atlas->resolution;
    for (int i = 0; i < 3; i++)
        corner[i] = (exi_vec2){atlas->uvs[triangle][i].x * side, atlas->uvs[triangle][i].y * side};
}

#endif
