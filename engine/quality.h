/* What each quality level spends. */
#ifndef EXI_ENGINE_QUALITY_H
#define EXI_ENGINE_QUALITY_H

#include "engine/lightmap/lightmap.h"

typedef struct exi_effort {
    exi_radiosity_settings radiosity;
    exi_gather_settings gather;
    exi_direct_settings direct;
} exi_effort;

/* The settings for a valid `quality`, where about `texels` points are to be lit. */
exi_effort exi_effort_for(exi_quality quality, double texels);

#endif
