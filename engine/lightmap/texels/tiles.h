/* Grouping texels into tiles whose rays stay together. */
#ifndef EXI_ENGINE_LIGHTMAP_TEXELS_TILES_H
#define EXI_ENGINE_LIGHTMAP_TEXELS_TILES_H

#include "engine/lightmap/texels/texels.h"

/* The last step of exi_texels_place. */
exi_status exi_texels_tile(const exi_atlas *atlas, exi_job *job, exi_texels *texels);

void exi_tile_bundle(const exi_texels *texels, const exi_tile *tile, exi_bundle *bundle);

void exi_tile_footprint(const exi_texels *texels, const exi_tile *tile, exi_footprint *footprint);

#endif
