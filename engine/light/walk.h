/* Carrying a ray on through mirrors, glass, cut-outs and translucent sheets. */
#ifndef EXI_ENGINE_WALK_H
#define EXI_ENGINE_WALK_H

#include "engine/material/bsdf.h"
#include "engine/trace/trace.h"

typedef struct exi_walk {
    exi_hit hit; /* where it is now */
    exi_vec3 direction, weight;
    float distance; /* from where it began */
    uint64_t seed;
    uint32_t steps;
    bool from_light;
    bool turned; /* it has done more than go straight on */
} exi_walk;

/* The lobes through which gather and form-factor rays carry on. */
enum {
    EXI_LOBES_ONWARD = EXI_LOBE_ALL & ~EXI_LOBE_DIFFUSE
};

/* Starts at a ray's first hit. `direction` is unit. */
exi_walk exi_walk_start(const exi_scene *scene, exi_hit hit, exi_vec3 direction, uint64_t seed);

/* Whether the walk is at a surface that has any of `lobes`. */
EXI_INLINE bool exi_walk_can_go(const exi_tracer *tracer, const exi_walk *walk, unsigned lobes)
{
    const uint8_t *present = exi_tracer_lobes(tracer);
    return present && walk->hit.side != EXI_NONE && present[walk->hit.side / 2] & lobes;
}

/* Scatters by one of `lobes` of the surface that the walk is at, and traces the next ray. Returns
 * false if the walk dies. */
bool exi_walk_on(const exi_tracer *tracer, const exi_bsdf *bsdf, unsigned lobes, exi_walk *walk);

/* Walks on by `lobes` until it escapes or comes to rest on a diffuse surface. A surface that is
 * partly diffuse stops it by chance, and the weight allows for that. Returns false if it dies;
 * otherwise gives the share of the last surface that is not a hole. */
bool exi_walk_to_rest(const exi_tracer *tracer, unsigned lobes, exi_walk *walk, float *coverage);

#endif
