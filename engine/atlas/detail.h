/* Detail far smaller than a texel. Every chart costs at least 2 x 2 texels, so narrow faces are
 * let join over hard edges, and the crumbs that remain share charts. */
#ifndef EXI_ENGINE_ATLAS_DETAIL_H
#define EXI_ENGINE_ATLAS_DETAIL_H

#include "engine/atlas/charts.h"

/* Marks the triangles whose whole smooth region is far narrower than a texel. */
bool exi_find_narrow(const exi_graph *graph, const exi_chart_settings *settings, bool *narrow);

/* Joins charts far smaller than a texel that lie close together and face the same way. */
bool exi_gather_crumbs(const exi_graph *graph, const exi_chart_settings *settings,
                       exi_charts *charts);

#endif
