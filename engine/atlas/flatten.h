/* Laying a piece flat: by projection, or by Lévy et al., "Least Squares Conformal Maps for
 * Automatic Texture Atlas Generation", 2002. The unknowns stay complex, as in the paper's
 * derivation, which halves the size of the system. T-junctions add rows that hold them shut. */
#ifndef EXI_ENGINE_ATLAS_FLATTEN_H
#define EXI_ENGINE_ATLAS_FLATTEN_H

#include "engine/atlas/piece.h"

/* For a piece of one triangle, however thin. Returns the size of its rectangle, which starts at 0
 * and has the longest edge along x. */
exi_vec2 exi_piece_lay_triangle(const exi_piece *piece);

void exi_piece_project(const exi_piece *piece, exi_vec3 normal);

bool exi_piece_conform(const exi_piece *piece, bool *solved);

#endif
