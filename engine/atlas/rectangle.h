/* The cheapest rectangle round a piece has a side along its convex hull (Freeman and Shapira,
 * "Determining the Minimum-Area Encasing Rectangle for an Arbitrary Closed Curve", 1975). The hull
 * is Andrew's monotone chain. */
#ifndef EXI_ENGINE_ATLAS_RECTANGLE_H
#define EXI_ENGINE_ATLAS_RECTANGLE_H

#include "engine/atlas/piece.h"

/* rectangle.c: turns and moves the piece into the rectangle from 0 to `size` that costs the fewest
 * texels, with the longer side along x. */
bool exi_piece_square_up(const exi_piece *piece, float texel, exi_vec2 *size);

#endif
