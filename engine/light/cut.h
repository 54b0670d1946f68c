/* A cut: a list of sources that together hold each light exactly once, chosen for one bundle.
 * Each source costs one packet of shadow rays. The source with the largest expected error is
 * split first (Walter et al., "Lightcuts", 2005; Yuksel, "Stochastic Lightcuts", 2019). Here the
 * splitting goes on below the leaves, by halving emitters. */
#ifndef EXI_ENGINE_CUT_H
#define EXI_ENGINE_CUT_H

#include "engine/light/bundle.h"
#include "engine/light/lights.h"

enum {
    EXI_MAX_CUT = 512
};

/* A group of lights, one lamp, or a triangular piece of one emitter. */
typedef struct exi_source {
    const exi_light_node *node;
    exi_vec2 piece[3]; /* of an emitter, barycentric */
    float share;       /* of the emitter's area */
    float strength;    /* a guess at the unshadowed irradiance; 0 only if there is none */
    float doubt;       /* the expected error of one sample, over the strength */
    float least_error; /* whatever the doubt */
    uint64_t seed;     /* the same in every cut that holds this source */
} exi_source;

typedef struct exi_cut {
    const exi_lights *lights;
    const exi_bundle *bundle;
    uint32_t count;
    exi_source sources[EXI_MAX_CUT];
} exi_cut;

EXI_INLINE bool exi_source_is_lamp(const exi_lights *lights, const exi_source *source)
{
    return source->node->count == 1 && lights->lights[source->node->first].is_punctual;
}

/* Starts from the roots, with a doubt of 1. */
void exi_cut_start(exi_cut *cut, const exi_lights *lights, const exi_bundle *bundle);

/* Splits until the expected error is below `absolute` or `relative` x the total strength, or the
 * cut has `most` sources. Reorders the sources, and returns the error that is left. */
float exi_cut_refine(exi_cut *cut, float absolute, float relative, uint32_t most);

#endif
