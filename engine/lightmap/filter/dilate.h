/* Filling the gutters between charts. */
#ifndef EXI_ENGINE_LIGHTMAP_FILTER_DILATE_H
#define EXI_ENGINE_LIGHTMAP_FILTER_DILATE_H

#include "engine/lightmap/texels/texels.h"

/* Gives texels that are not in use the mean of their neighbours, ring by ring, so that mipmaps and
 * block compression meet no black between the charts. */
exi_status exi_dilate(const exi_texels *texels, exi_job *job, exi_vec3 *const *layers,
                      size_t layer_count);

#endif
