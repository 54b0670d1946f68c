/* One sample of one source for each lane of a bundle: the irradiance if nothing is in the way, and
 * the shadow ray that decides. A lane that gets no light has an idle ray. */
#ifndef EXI_ENGINE_LIGHT_SAMPLE_H
#define EXI_ENGINE_LIGHT_SAMPLE_H

#include "engine/light/cut.h"

typedef struct exi_light_sample {
    exi_lanes3 irradiance;
    exi_packet shadow;
} exi_light_sample;

void exi_sample_source(const exi_scene *scene, const exi_lights *lights, const exi_source *source,
                       const exi_bundle *bundle, uint64_t seed, exi_light_sample *sample);

/* A lamp or sun that has no radius. */
void exi_sample_lamp(const exi_punctual *lamp, const exi_bundle *bundle, exi_light_sample *sample);

/* One of any size, with an aim for each lane; see exi_aim_at_lamp. */
void exi_sample_round(const exi_punctual *lamp, const exi_bundle *bundle, const exi_vec2 *aims,
                      exi_light_sample *sample);

/* A sample of the sky's glare from one of `count` strata. */
void exi_sample_glare(const exi_lights *lights, const exi_bundle *bundle, uint32_t index,
                      uint32_t count, uint64_t seed, exi_light_sample *sample);

#endif
