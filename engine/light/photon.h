/* Rays that leave the emitters and local lamps, in proportion to their flux. */
#ifndef EXI_ENGINE_PHOTON_H
#define EXI_ENGINE_PHOTON_H

#include "engine/light/lights.h"
#include "engine/trace/trace.h"

typedef struct exi_photon {
    exi_hit hit;
    exi_vec3 direction;
    exi_vec3 flux; /* that arrives at the hit */
} exi_photon;

/* Traces photon `index` of `count` to the first surface. There must be a light in the trees. */
exi_photon exi_photon_shoot(const exi_tracer *tracer, const exi_lights *lights, uint32_t index,
                            uint32_t count, uint64_t key);

#endif
