/* The direct light of one lamp or sun, with its shadow's edge averaged over each footprint. */
#ifndef EXI_ENGINE_LIGHT_LAMP_LIGHT_H
#define EXI_ENGINE_LIGHT_LAMP_LIGHT_H

#include "engine/light/direct.h"

/* Adds to `sun` or `lamps`. `live` is the number of live lanes, and `level` the other light, which
 * hides some noise. */
void exi_add_lamp_light(const exi_direct_query *query, float live, const exi_punctual *lamp,
                        float level, exi_direct *direct);

#endif
