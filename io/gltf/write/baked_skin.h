/* Joints and weights for the vertices that cuts made. */
#ifndef EXI_IO_GLTF_WRITE_BAKED_SKIN_H
#define EXI_IO_GLTF_WRITE_BAKED_SKIN_H

#include "io/gltf/write/builder.h"

#include <exitance/bake.h>

/* Sets every JOINTS_n and WEIGHTS_n in `attributes`. A vertex gets the joints that weigh most in
 * its sources. Returns false, and sets none, unless the primitive has them all in pairs of VEC4. */
bool exi_baked_blend_skin(exi_builder *builder, exi_item primitive, const exi_output_mesh *mesh,
                          json_t *attributes);

#endif
