/* What a camera sees of a bake. */
#ifndef EXI_ENGINE_BAKED_H
#define EXI_ENGINE_BAKED_H

#include "engine/bake/result.h"
#include "engine/render/camera.h"

typedef struct exi_sight {
    uint32_t side; /* EXI_NONE for the sky */
    float depth;
    exi_vec3 emitted;   /* radiance, the sky's included */
    exi_vec3 reflected; /* radiance: albedo x E / pi */
} exi_sight;

/* Most backs have no lightmap, nor have objects that only cast shadows. */
EXI_INLINE bool exi_baked_has_map(const exi_bake *bake, uint32_t side)
{
    return exi_atlas_maps(&bake->atlas, side);
}

/* Reads a layer's pages on a side that has a map. */
exi_vec3 exi_baked_layer(const exi_bake *bake, const exi_image *pages, uint32_t side, exi_vec2 at);

/* Irradiance from the lightmap, or else from the radiosity solution if the bake has one. */
exi_vec3 exi_baked_irradiance(const exi_bake *bake, uint32_t side, exi_vec2 at);

/* Looks through `count` points of the picture. Neighbours in the list should lie close together. */
void exi_baked_look(const exi_bake *bake, const exi_view *view, const exi_vec2 *points,
                    size_t count, exi_sight *sights);

/* Looks through the centres of side x side pixels, in rows, from the pixel (left, top). */
void exi_baked_look_square(const exi_bake *bake, const exi_view *view, uint32_t left, uint32_t top,
                           uint32_t side, exi_sight *sights);

#endif
