/* Direct irradiance from emitters and lamps, with shadow rays. */
#ifndef EXI_ENGINE_DIRECT_H
#define EXI_ENGINE_DIRECT_H

#include "engine/light/bundle.h"
#include "engine/light/lights.h"

typedef struct exi_direct_settings {
    float tolerance;    /* the noise to aim for at one point, as a share of its irradiance */
    uint32_t most_rays; /* for one point, whatever the noise */
    uint32_t
        edge_rays; /* over a point's footprint, where a hard shadow's edge crosses the bundle */
} exi_direct_settings;

typedef struct exi_direct_query {
    const exi_tracer *tracer;
    const exi_lights *lights;
    const exi_direct_settings *settings;
    const exi_bundle *bundle;
    const exi_footprint *footprint; /* or NULL, to light the points alone */
    float ambient; /* irradiance from elsewhere, channels added, which hides some noise */
    uint64_t key;
} exi_direct_query;

/* The three parts add up to the irradiance. */
typedef struct exi_direct {
    exi_lanes3 sun;         /* free of noise */
    exi_lanes3 lamps;       /* free of noise */
    exi_lanes3 soft;        /* from emitters, and from lamps that were sampled in groups */
    float noise[EXI_LANES]; /* the standard error of `soft`, channels added */
    uint64_t rays;
} exi_direct;

void exi_direct_light(const exi_direct_query *query, exi_direct *direct);

#endif
