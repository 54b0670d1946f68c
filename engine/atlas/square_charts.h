/* Squares as charts, to be packed with the rest. */
#ifndef EXI_ENGINE_ATLAS_SQUARE_CHARTS_H
#define EXI_ENGINE_ATLAS_SQUARE_CHARTS_H

#include "engine/atlas/pack.h"
#include "engine/atlas/squares.h"
#include "engine/atlas/surface.h"

/* Appends a chart for each square, which lists no triangles. Returns false if memory ran out. */
bool exi_add_square_charts(const exi_squares *squares, const exi_surface *surface,
                           exi_charts *charts);

/* Gives the atlas a square's coordinates, and appends its charts to the atlas's count. */
void exi_place_square(const exi_squares *squares, uint32_t index, const exi_place *place,
                      exi_atlas *atlas);

#endif
