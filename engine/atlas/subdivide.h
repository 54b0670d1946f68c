/* Cutting flat charts into smaller ones: where density should vary, and where they are too long
 * for a page. */
#ifndef EXI_ENGINE_ATLAS_SUBDIVIDE_H
#define EXI_ENGINE_ATLAS_SUBDIVIDE_H

#include "engine/atlas/charts.h"
#include "engine/atlas/surface.h"

/* Replaces the surface's charts by ones over the new `faces`, which have no index yet. Returns
 * false if memory ran out; both must be freed either way. */
bool exi_subdivide(const exi_surface *surface, const exi_chart_settings *settings,
                   exi_charts *charts, exi_faces *faces);

#endif
