#include "engine/light/shadowing.h"

EXI_WIDE static void shadow(const exi_direct_query *query, float live,
                            exi_light_sample *restrict sample, exi_shadow_tally *restrict found)
{
    uint32_t rays = 0;
#pragma omp simd reduction(+ : rays)
    for (int i = 0; i < EXI_LANES; i++)
        rays += sample->shadow.reach[i] > 0 ? 1u : 0u;
    const exi_tracer *tracer = exi_tracer_for_level(query->tracer, query->bundle->level);
    const uint32_t blocked =
        rays ? exi_shadow_packet(tracer, &sample->shadow, &sample->irradiance) : 0;
    float open = 0, seen = 0, squared = 0;
#pragma omp simd reduction(+ : open, seen, squared)
    for (int i = 0; i < EXI_LANES; i++) {
        float visible = (blocked >> i) & 1 ? 0.0f : 1.0f;
        found->open[i] = exi_sum(exi_lane(&sample->irradiance, i));
        exi_set_lane(&sample->irradiance, i, exi_scale(exi_lane(&sample->irradiance, i), visible));
        found->seen[i] = found->open[i] * visible;
        open += found->open[i];
        seen += found->seen[i];
        squared += found->seen[i] * found->seen[i];
    }
    found->mean_open = open / live;
    found->mean_seen = seen / live;
    found->mean_squared_seen = squared / live;
    found->rays = rays;
    found->blocked = (uint32_t)__builtin_popcount(blocked);
}

void exi_trace_sample(const exi_direct_query *query, float live, exi_light_sample *sample,
                      exi_shadow_tally *found)
{
    shadow(query, live, sample, found);
}
