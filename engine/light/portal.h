/* Portals: small parts of space through which much light passes, such as a window, the gap beside a
 * door, or the mouth of a lampshade. Rays are aimed through them as well as over the hemisphere.
 *
 * A portal is a soft-edged ellipsoid and need not fit anything exactly. The two kinds of ray share
 * out every direction by multiple importance sampling (Veach and Guibas, 1995), so a portal changes
 * the noise and never the mean. The idea is that of Rath et al., "Focal Path Guiding for Light
 * Transport Simulation", 2023, with ellipsoids in place of their octree. */
#ifndef EXI_ENGINE_LIGHT_PORTAL_H
#define EXI_ENGINE_LIGHT_PORTAL_H

#include "engine/light/bundle.h"

enum {
    EXI_MOST_PORTALS = 512,
    EXI_PORTALS_IN_SET = 16,
    EXI_NO_PORTAL =
        EXI_PORTALS_IN_SET /* stands for the hemisphere, where a set's member is named */
};

typedef struct exi_portal {
    exi_vec3 centre;
    /* The rows of the matrix that takes the unit ball to the ellipsoid, and of its inverse. */
    exi_vec3 from_ball[3], to_ball[3];
    float area;     /* about its largest cross-section */
    float radiance; /* typical of what comes through, channels added */
    float worth;    /* how much it matters, beside the others */
} exi_portal;

/* The portals that light one place. */
typedef struct exi_portal_set {
    uint32_t count;
    uint16_t portal[EXI_PORTALS_IN_SET];
    float share[EXI_PORTALS_IN_SET]; /* of the light, or of the rays */
} exi_portal_set;

/* Adds to a portal's share. A set that has `most` already keeps those of the largest shares. */
void exi_portal_set_add(exi_portal_set *set, uint32_t most, uint32_t portal, float share);

/* A direction from a point through the portal, for a point of the unit square. */
exi_vec3 exi_portal_direction(const exi_portal *portal, exi_vec3 from, exi_vec2 square);

/* The weight of a ray along a unit direction that was aimed through member `aimed` of the set, or
 * over the hemisphere. Weighted radiance times pi, averaged for each aim and summed over the aims,
 * is the irradiance. */
float exi_portal_weight(const exi_portal *portals, const exi_portal_set *set, uint32_t aimed,
                        exi_vec3 from, exi_vec3 direction, float cosine);

/* Both for a bundle: aims a packet through a cell of the portal or the hemisphere, and weighs it. A
 * ray without weight is idle. */
void exi_portal_aim(const exi_portal *portals, const exi_portal_set *set, uint32_t aimed,
                    const exi_bundle *bundle, exi_cell cell, uint64_t seed, exi_packet *packet,
                    float weights[EXI_LANES]);

#endif
