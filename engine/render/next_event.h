/* Connecting one point to the lights, and weighing that against finding them by chance (Veach and
 * Guibas, "Optimally Combining Sampling Techniques for Monte Carlo Rendering", 1995). */
#ifndef EXI_ENGINE_RENDER_NEXT_EVENT_H
#define EXI_ENGINE_RENDER_NEXT_EVENT_H

#include "engine/material/bsdf.h"
#include "engine/render/frame.h"

typedef struct exi_vertex {
    const exi_bsdf *bsdf;
    exi_vec3 point;
    float offset;   /* how far off its surface a ray must start */
    exi_vec3 ray;   /* on which the path arrived */
    unsigned lobes; /* to light; the path's next direction is sampled from these too */
} exi_vertex;

EXI_INLINE exi_vertex exi_vertex_at(const exi_scene *scene, const exi_bsdf *bsdf, exi_hit hit,
                                    exi_vec3 ray, unsigned lobes)
{
    return (exi_vertex){bsdf, exi_scene_point(scene, hit.side / 2, hit.at),
                        scene->facets[hit.side / 2].offset, ray, lobes};
}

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
