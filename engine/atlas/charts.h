/* Cutting the scene into flat charts, ready to be packed. */
#ifndef EXI_ENGINE_ATLAS_CHARTS_H
#define EXI_ENGINE_ATLAS_CHARTS_H

#include "base/job.h"
#include "engine/atlas/graph.h"

typedef struct exi_chart {
    uint32_t first, count; /* in exi_charts.triangles */
    exi_vec2 size;         /* of its rectangle, in metres x its density */
    float fill;            /* share of the rectangle inside triangles */
    float density;         /* 0 if it has none of its own, and must stay whole */
    uint32_t least[2];     /* not 0 for a square, which is not turned; see squares.h */
} exi_chart;

typedef struct exi_charts {
    exi_chart *items;
    uint32_t count;
    uint32_t *triangles; /* those that are mapped, chart by chart */
    exi_vec2 (*flat)[3]; /* for each triangle of the scene, 0..1 in its chart's rectangle */
    uint8_t *borders;    /* for each triangle of the scene, bit i if edge i is on the outline */
} exi_charts;

/* Lengths are metres at a density of 1. */
typedef struct exi_chart_settings {
    const float *density; /* for each triangle */
    float texel;          /* what detail is measured against: a larger one merges harder */
    float page;           /* a chart is cut to be no longer than this, if its triangles allow */
    bool may_cut;         /* that is left to exi_subdivide */
} exi_chart_settings;

/* The charts must be freed, whatever the status. */
exi_status exi_charts_build(const exi_graph *graph, const exi_chart_settings *settings,
                            exi_job *job, exi_charts *charts);
void exi_charts_free(exi_charts *charts);

static inline float exi_density_of(const exi_chart_settings *settings, uint32_t triangle)
{
    return settings->density[triangle];
}

#endif
