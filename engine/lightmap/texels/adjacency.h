/* Finding what stands between neighbouring texels, and digging out those that are buried. */
#ifndef EXI_ENGINE_LIGHTMAP_TEXELS_ADJACENCY_H
#define EXI_ENGINE_LIGHTMAP_TEXELS_ADJACENCY_H

#include "engine/lightmap/texels/texels.h"

/* Sets the adjacency. A texel that is buried in a solid, but is blended with one that is not, moves
 * out to the solid's face, so that it casts no dark halo. */
exi_status exi_texels_find_adjacency(const exi_tracer *tracer, const exi_atlas *atlas, exi_job *job,
                                     exi_texels *texels);

/* Whether backs surround a texel in the plane of its surface, as they do inside a solid. */
bool exi_texel_is_enclosed(const exi_tracer *tracer, const exi_texels *texels, size_t index);

#endif
