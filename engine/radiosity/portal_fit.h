/* Fitting portals to points at which bright rays squeezed through. */
#ifndef EXI_ENGINE_RADIOSITY_PORTAL_FIT_H
#define EXI_ENGINE_RADIOSITY_PORTAL_FIT_H

#include "engine/light/portal.h"

typedef struct exi_focus {
    exi_vec3 point;
    float radius;   /* about that of the opening there */
    float radiance; /* channels added */
    float weight;   /* about 1 */
} exi_focus;

/* Writes up to EXI_MOST_PORTALS, and reorders the points. Returns false if memory ran out. */
bool exi_fit_portals(exi_focus *points, uint32_t count, exi_portal *portals,
                     uint32_t *portal_count);

#endif
