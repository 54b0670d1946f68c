/* What gather rays see of a radiosity solution. */
#ifndef EXI_ENGINE_RADIOSITY_PATCH_RADIANCE_H
#define EXI_ENGINE_RADIOSITY_PATCH_RADIANCE_H

#include "engine/radiosity/solution.h"

#include <exitance/bake.h>

typedef struct exi_surroundings {
    const exi_tracer *tracer;
    const exi_lights *lights; /* for the sky */
    const exi_radiosity *radiosity;
    exi_light_paths paths;
} exi_surroundings;

/* Traces up to a batch of packets of unit directions, and gives the radiance that comes back from
 * diffuse surfaces and the sky's dome, by way of any mirrors and glass. Emitters and secondary
 * emitters count as black. */
void exi_patch_radiance(const exi_surroundings *surroundings, const exi_packet *packets,
                        size_t count, const exi_bundle *bundle, uint64_t seed,
                        exi_packet_hits *hits, exi_lanes3 *radiance);

#endif
