/* Where a measurement takes its readings. */
#ifndef EXI_ENGINE_MEASURE_RECEIVERS_H
#define EXI_ENGINE_MEASURE_RECEIVERS_H

#include "engine/render/path.h"

#include <exitance/measure.h>

/* Sets a sensor onto the surface that it lies on, if any, and says whether there is one. */
bool exi_place_sensor(const exi_tracer *tracer, const exi_sensor *sensor, exi_receiver *receiver);

/* Spreads up to `*count` points over the lit surfaces that can be seen, and sets it to how many it
 * found. With a bake, they lie on its lightmaps. Returns false if memory ran out. */
bool exi_choose_receivers(const exi_tracer *tracer, const exi_guidance *guidance,
                          const exi_bake *bake, exi_receiver *receivers, uint32_t *count);

#endif
