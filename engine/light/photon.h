/* Rays that leave the lights. */
#ifndef EXI_ENGINE_PHOTON_H
#define EXI_ENGINE_PHOTON_H

#include "engine/light/lights.h"
#include "engine/light/walk.h"

typedef struct exi_sphere {
    exi_vec3 centre;
    float radius;
} exi_sphere;

/* A photon at its first hit. It carries flux x walk.weight. */
typedef struct exi_photon {
    exi_walk walk;
    exi_vec3 flux;
    float inverse_range; /* of its lamp */
} exi_photon;

/* Where a photon came to rest. One that did not has no flux. */
typedef struct exi_photon_hit {
    uint32_t side;
    exi_vec2 at;
    exi_vec3 flux;
} exi_photon_hit;

/* Photon `index` of `count` that share the flux of `light_count` tree lights from `first`. They
 * cover every direction, or only those toward `target` if that is not NULL. */
exi_photon exi_photon_from_lights(const exi_tracer *tracer, const exi_lights *lights,
                                  uint32_t first, uint32_t light_count, const exi_sphere *target,
                                  uint32_t index, uint32_t count, uint64_t seed);

/* The same for sun number `sun`, or the sky's glare if that is lights->sun_count. */
exi_photon exi_photon_from_afar(const exi_tracer *tracer, const exi_lights *lights, uint32_t sun,
                                const exi_sphere *target, uint32_t index, uint32_t count,
                                uint64_t seed);

/* What the photon brings to the surface that its walk has reached, of which `coverage` is there. */
exi_photon_hit exi_photon_hit_of(const exi_photon *photon, float coverage);

#endif
