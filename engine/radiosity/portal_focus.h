/* From rays that were far brighter than their place to the portals that they came through. */
#ifndef EXI_ENGINE_RADIOSITY_PORTAL_FOCUS_H
#define EXI_ENGINE_RADIOSITY_PORTAL_FOCUS_H

#include "engine/radiosity/patch_radiance.h"

typedef struct exi_outlier {
    exi_vec3 origin, normal, direction;
    float distance;        /* to its first hit */
    float radiance, usual; /* its own, and the most that is usual there; channels added */
    float weight;          /* 0 for none */
} exi_outlier;

/* Replaces the guidance's portals, using about `most` of the outliers. */
exi_status exi_portals_from_outliers(const exi_surroundings *surroundings,
                                     const exi_outlier *outliers, size_t count, uint32_t most,
                                     exi_job *job, exi_guidance *guidance);

#endif
