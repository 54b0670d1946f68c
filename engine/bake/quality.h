/* What each quality level spends. */
#ifndef EXI_ENGINE_BAKE_QUALITY_H
#define EXI_ENGINE_BAKE_QUALITY_H

#include "engine/lightmap/passes/gather.h"
#include "engine/radiosity/radiosity.h"

typedef struct exi_effort {
    exi_radiosity_settings radiosity;
    exi_gather_settings gather;
    exi_direct_settings direct;
    float caustic_tolerance; /* see exi_add_caustics */
    uint32_t
        occlusion_strata; /* rays for occlusion, and for each normal of a probe: this, squared */
} exi_effort;

/* The settings for a valid `quality`, where about `texels` points are to be lit. */
exi_effort exi_effort_for(exi_quality quality, double texels);

/* Spends enough more to divide the noise by about `factor`, on more patches too if that is allowed.
 * Returns false if the effort is already as great as it can be. */
bool exi_effort_raise(exi_effort *effort, double factor, bool more_patches);

#endif
