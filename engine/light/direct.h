/* Direct irradiance from emitters and lamps, with shadow rays. */
#ifndef EXI_ENGINE_DIRECT_H
#define EXI_ENGINE_DIRECT_H

#include "engine/light/bundle.h"
#include "engine/light/harmonics.h"
#include "engine/light/lights.h"

typedef struct exi_direct_settings {
    float tolerance;    /* the noise to aim for at one point, as a share of its irradiance */
    uint32_t most_rays; /* for one point, whatever the noise */
    uint32_t
        edge_rays; /* over a point's footprint, where a hard shadow's edge crosses the bundle */
    bool no_pilot; /* quicker where few rays are allowed, and noisier in a penumbra */
} exi_direct_settings;

typedef struct exi_direct_query {
    const exi_tracer *tracer;
    const exi_lights *lights;
    const exi_direct_settings *settings;
    const exi_bundle *bundle;
    const exi_footprint *footprint; /* or NULL, to light the points alone */
    float ambient; /* irradiance from elsewhere, channels added, which hides some noise */
    uint64_t seed;
    bool directional;              /* also find `vector` */
    const float *harmonic_weights; /* for each lane, to find `harmonics`; or NULL */
} exi_direct_query;

/* Where the light comes from. */
typedef struct exi_bearings {
    exi_lanes3 vector[3];              /* x, y and z of the vector irradiance; see exi_add_vector */
    exi_vec3 harmonics[EXI_HARMONICS]; /* of the weighted irradiance of all the lanes, by its
                                          direction */
} exi_bearings;

/* The three parts add up to the irradiance. */
typedef struct exi_direct {
    exi_lanes3 sun;         /* free of noise, or nearly so in a penumbra */
    exi_lanes3 lamps;       /* likewise */
    exi_lanes3 soft;        /* from emitters, the sky's glare, and lamps sampled in groups */
    float noise[EXI_LANES]; /* the standard error of `soft`, channels added */
    exi_lanes3 glare;       /* the part of `soft` that is from the sky */
    exi_bearings from;
    uint64_t rays;
} exi_direct;

void exi_direct_light(const exi_direct_query *query, exi_direct *direct);

EXI_INLINE exi_vec3 exi_direct_total(const exi_direct *direct, int lane)
{
    return exi_add(exi_lane(&direct->sun, lane),
                   exi_add(exi_lane(&direct->lamps, lane), exi_lane(&direct->soft, lane)));
}

/* The share of a lamp or sun that is not shadowed, whatever its cone and range; 0 where it is
 * behind the surface. Does not use the query's lights. Returns the number of rays. */
uint64_t exi_lamp_visibility(const exi_direct_query *query, const exi_lamp *lamp,
                             float visible[EXI_LANES]);

#endif
