/* The atlas: cuts the scene into charts, flattens them, and packs them onto square pages.
 *
 * No two faces overlap, and no texel is read by bilinear samples from two charts. */
#ifndef EXI_ENGINE_ATLAS_H
#define EXI_ENGINE_ATLAS_H

#include "base/job.h"
#include "engine/atlas/demand.h"
#include "engine/atlas/faces.h"
#include "engine/trace/trace.h"

typedef struct exi_atlas_settings {
    uint32_t resolution; /* texels along a page's side; 0 for 1024, or more if the charts need it */
    float texel_size;    /* metres; 0 to fill exactly one page */
    uint32_t padding;    /* further texels between charts */
    /* NULL for the same density everywhere. Each object's texel scale multiplies it. */
    const exi_demand *demand;
    bool keep_uv; /* take the meshes' own coordinates; then only the resolution counts */
    /* With a tracer, which finds the walls, triangles may be cut. */
    const exi_tracer *tracer;
    const bool *backs; /* for each triangle, whether its back is mapped too; or NULL */
} exi_atlas_settings;

typedef struct exi_atlas {
    uint32_t resolution, page_count, chart_count;
    exi_faces faces;
    exi_vec2 (*uvs)[3]; /* for each face's corners, 0..1 on its page */
    uint32_t *chart;    /* for each face; EXI_NONE unless exi_scene_is_mapped */
    uint32_t *page;     /* for each face, even one without a chart */
    uint8_t *borders;   /* for each face in a chart, bit i if edge i may be on the outline */
    double coverage;    /* share of the pages inside triangles */
    double texel_size;  /* metres, at a density of 1 */
    uint64_t overlapping_texels; /* with keep_uv */
} exi_atlas;

/* The caller checks the settings against the bounds in <exitance/bake.h>. A face with area
 * gets coordinates of positive area: (uv1 - uv0) x (uv2 - uv0) > 0. On failure the atlas is left
 * empty, and safe to free. */
exi_status exi_atlas_build(const exi_scene *scene, const exi_atlas_settings *settings, exi_job *job,
                           exi_atlas *atlas);
void exi_atlas_free(exi_atlas *atlas);

/* A face's corners on its page, in texels. */
EXI_INLINE void exi_atlas_corners(const exi_atlas *atlas, uint32_t face, exi_vec2 corner[3])
{
    const float side = (float)atlas->resolution;
    for (int i = 0; i < 3; i++)
        corner[i] = (exi_vec2){atlas->uvs[face][i].x * side, atlas->uvs[face][i].y * side};
}

/* Metres: the side of a square with the area of a texel on a face that has a chart. */
float exi_atlas_texel_width(const exi_atlas *atlas, const exi_scene *scene, uint32_t face);

/* A point of the lightmap. */
typedef struct exi_atlas_point {
    uint32_t face; /* EXI_NONE if the side has no lightmap */
    uint32_t page;
    exi_vec2 uv;
} exi_atlas_point;

/* `at` is barycentric in the scene's triangle. */
EXI_INLINE exi_atlas_point exi_atlas_locate(const exi_atlas *atlas, uint32_t side, exi_vec2 at)
{
    const uint32_t face = exi_face_at(&atlas->faces, side, at);
    if (face == EXI_NONE || atlas->chart[face] == EXI_NONE)
        return (exi_atlas_point){.face = EXI_NONE};
    at = exi_clamp_barycentric(exi_face_locate(&atlas->faces.items[face], at));
    return (exi_atlas_point){face, atlas->page[face], exi_barycentric_2d(atlas->uvs[face], at)};
}

EXI_INLINE bool exi_atlas_maps(const exi_atlas *atlas, uint32_t side)
{
    const uint32_t *first = &atlas->faces.first[side];
    return first[1] > first[0] && atlas->chart[first[0]] != EXI_NONE;
}

#endif
