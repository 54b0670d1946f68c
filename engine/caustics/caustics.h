/* Caustics: light that reaches a diffuse surface straight from a light by way of mirrors, glass or
 * gloss. No ray from the surface can be relied on to find it, so it is traced forward (Arvo,
 * "Backward Ray Tracing", 1986), with photons that are aimed at the specular objects. */
#ifndef EXI_ENGINE_CAUSTICS_H
#define EXI_ENGINE_CAUSTICS_H

#include "engine/light/photon.h"

typedef struct exi_caustics {
    exi_photon_hit *hits; /* each has flux */
    size_t count;
} exi_caustics;

/* Shoots about `photons`, and adds those that land to `caustics`. */
exi_status exi_caustics_trace(const exi_tracer *tracer, const exi_lights *lights, uint32_t photons,
                              uint64_t seed, exi_job *job, exi_caustics *caustics);

enum {
    EXI_MAX_TARGETS = 32
};

/* The specular triangles, in groups that photons are aimed at. */
typedef struct exi_targets {
    uint32_t count;
    exi_sphere spheres[EXI_MAX_TARGETS];
    uint8_t *of_triangle; /* its target, or EXI_MAX_TARGETS; NULL if there are none */
} exi_targets;

#endif
