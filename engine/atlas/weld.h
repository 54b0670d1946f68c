/* Welding: vertices that differ only by rounding become one, through a hashed grid. */
#ifndef EXI_ENGINE_ATLAS_WELD_H
#define EXI_ENGINE_ATLAS_WELD_H

#include "engine/atlas/graph.h"

/* The first step of exi_graph_build: sets `tolerance`, `vertices` and `hairline`. */
bool exi_graph_weld(exi_graph *graph);

#endif
