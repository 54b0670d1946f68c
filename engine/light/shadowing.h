/* What becomes of a sample of direct light: its shadow rays, and then its part in the sums. */
#ifndef EXI_ENGINE_LIGHT_SHADOWING_H
#define EXI_ENGINE_LIGHT_SHADOWING_H

#include "engine/light/direct.h"
#include "engine/light/sample.h"

/* What one packet found. Irradiances have their channels added. */
typedef struct exi_shadow_tally {
    float open[EXI_LANES], seen[EXI_LANES]; /* without and with shadows */
    float mean_open, mean_seen, mean_squared_seen;
    uint32_t rays, blocked;
} exi_shadow_tally;

/* Traces the shadow rays, and takes the light from the lanes that are blocked. */
void exi_trace_sample(const exi_direct_query *query, float live, exi_light_sample *sample,
                      exi_shadow_tally *found);

/* Adds a sample, after its shadows, to one part of the light. */
EXI_INLINE void exi_add_sample(const exi_direct_query *query,
                               const exi_light_sample *restrict sample, float weight,
                               exi_lanes3 *restrict sum, exi_direct *direct)
{
    const exi_lanes3 *part = &sample->irradiance;
    if (query->directional)
        exi_add_vector(query->bundle, &sample->shadow, part, weight, direct->from.vector);
    for (int i = 0; query->harmonic_weights && i < EXI_LANES; i++)
        exi_add_harmonics(exi_normalize(exi_lane(&sample->shadow.direction, i)),
                          exi_scale(exi_lane(part, i), weight * query->harmonic_weights[i]),
                          (const float[]){1, 1, 1}, direct->from.harmonics);
#pragma omp simd
    for (int i = 0; i < EXI_LANES; i++)
        exi_set_lane(sum, i, exi_add_scaled(exi_lane(sum, i), exi_lane(part, i), weight));
}

#endif
