/* Connecting one point to the lights, and weighing that against finding them by chance (Veach and
 * Guibas, "Optimally Combining Sampling Techniques for Monte Carlo Rendering", 1995). */
#ifndef EXI_ENGINE_RENDER_NEXT_EVENT_H
#define EXI_ENGINE_RENDER_NEXT_EVENT_H

#include "engine/material/bsdf.h"
#include "engine/render/frame.h"

/* For each triangle the number of its front's light, then of its back's. Entries for sides that do
 * not emit are not set. The caller frees it; NULL without memory. */
uint32_t *exi_index_emitters(const exi_scene *scene, const exi_lights *lights);

typedef struct exi_vertex {
    const exi_bsdf *bsdf;
    exi_hit hit;
    exi_vec3 ray;   /* on which the path arrived */
    unsigned lobes; /* to light; the path's next direction is sampled from these too */
} exi_vertex;

/* Radiance that leaves a vertex back along its ray. */
typedef struct exi_next_event {
    exi_vec3 diffuse, gloss;
    uint32_t rays;
} exi_next_event;

/* Samples one emitter or lamp, each sun, and the sky's glare. */
exi_next_event exi_sample_next_event(const exi_frame_setup *frame, const exi_vertex *vertex,
                                     exi_sequence *sequence);

/* Where a path last changed direction, and the density of the direction that it took: 0 if
 * exi_sample_next_event could not have found it. */
typedef struct exi_departure {
    exi_vec3 point;
    float density;
} exi_departure;

/* The share of an emitter's light that belongs to a path that has hit it. */
float exi_emitter_share(const exi_frame_setup *frame, exi_departure from, exi_hit hit);

/* For a path that has escaped: the sky's dome, and the path's share of the glare. */
void exi_sky_found(const exi_scene *scene, exi_departure from, exi_vec3 direction, exi_vec3 *dome,
                   exi_vec3 *glare);

#endif
