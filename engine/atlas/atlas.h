/* The atlas: cuts the scene into charts, flattens them, and packs them onto square pages.
 *
 * No two faces overlap, and no texel is read by bilinear samples from two charts. */
#ifndef EXI_ENGINE_ATLAS_H
#define EXI_ENGINE_ATLAS_H

#include "base/job.h"
#include "engine/atlas/faces.h"

/* Takes the coordinates that instances share to one's place on its page. */
typedef struct exi_scale_offset {
    exi_vec2 scale, offset;
} exi_scale_offset;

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
    /* For each object, if instances are kept; all zeros for one that has its own coordinates. */
    exi_scale_offset *instances;
    uint32_t object_count; /* 0 if that is NULL */
} exi_atlas;

void exi_atlas_free(exi_atlas *atlas);

/* An atlas of whole faces, with all its arrays zeros. Returns false if memory ran out. */
bool exi_atlas_blank(const exi_scene *scene, const bool *backs, exi_atlas *atlas);

/* NULL unless the object shares its coordinates. */
EXI_INLINE const exi_scale_offset *exi_atlas_instance(const exi_atlas *atlas, uint32_t object)
{
    return atlas->instances && atlas->instances[object].scale.x != 0 ? &atlas->instances[object]
                                                                     : NULL;
}

EXI_INLINE exi_vec2 exi_onto_page(exi_scale_offset map, exi_vec2 uv)
{
    return (exi_vec2){uv.x * map.scale.x + map.offset.x, uv.y * map.scale.y + map.offset.y};
}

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
