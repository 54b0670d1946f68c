/* The texels of one page: where on the surface each is lit, and which of them are neighbours. */
#ifndef EXI_ENGINE_TEXELS_H
#define EXI_ENGINE_TEXELS_H

#include "base/parallel.h"
#include "engine/atlas/atlas.h"
#include "engine/light/bundle.h"

/* A texel is linked to a neighbour in its chart if nothing stands between their points. */
enum {
    EXI_LINK_RIGHT = 1,
    EXI_LINK_DOWN = 2
};

/* A tile of 4 x 4 texels fills one bundle. */
enum {
    EXI_TILE = 4
};

typedef struct exi_texel {
    uint32_t triangle; /* EXI_NONE if no bilinear sample reads this texel */
    exi_vec3 position; /* clear of the surface */
    exi_vec3 normal;   /* for shading */
} exi_texel;

typedef struct exi_tile {
    uint16_t x, y; /* of its first texel */
} exi_tile;

typedef struct exi_texels {
    const exi_scene *scene;
    uint32_t side;   /* of the page */
    exi_texel *grid; /* row by row */
    uint8_t *links;
    exi_tile *tiles; /* those that hold a texel in use */
    size_t tile_count;
    uint64_t used;
} exi_texels;

/* Gives each texel that a bilinear sample can read the nearest point of its chart. On failure
 * `texels` is left empty, and safe to free. */
exi_status exi_texels_place(const exi_tracer *tracer, const exi_atlas *atlas, uint32_t page,
                            exi_job *job, exi_texels *texels);

/* Sets the links. A texel that is buried in a solid, but is blended with one that is not, moves
 * out to the solid's face, so that it casts no dark halo. */
exi_status exi_texels_link(const exi_tracer *tracer, const exi_atlas *atlas, exi_job *job,
                           exi_texels *texels);

void exi_texels_free(exi_texels *texels);

/* The texel in a tile's lane, or SIZE_MAX if it is off the page or not in use. */
EXI_INLINE size_t exi_tile_texel(const exi_texels *texels, exi_tile tile, int lane)
{
    uint32_t x = tile.x + (uint32_t)lane % EXI_TILE, y = tile.y + (uint32_t)lane / EXI_TILE;
    size_t index = (size_t)y * texels->side + x;
    return x < texels->side && y < texels->side && texels->grid[index].triangle != EXI_NONE
               ? index
               : SIZE_MAX;
}

/* The way from one texel's point toward another's, kept from dipping under a convex surface. */
EXI_INLINE exi_vec3 exi_texel_step(const exi_texels *texels, size_t from, size_t to)
{
    exi_vec3 step = exi_sub(texels->grid[to].position, texels->grid[from].position);
    exi_vec3 plane = texels->scene->facets[texels->grid[from].triangle].normal;
    return exi_add_scaled(step, plane, -exi_min(exi_dot(step, plane), 0));
}

void exi_tile_bundle(const exi_texels *texels, exi_tile tile, exi_bundle *bundle);
void exi_tile_footprint(const exi_texels *texels, exi_tile tile, exi_footprint *footprint);

#endif
