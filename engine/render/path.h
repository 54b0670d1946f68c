/* The reference: path tracing (Kajiya, "The Rendering Equation", 1986), with a light sample at each
 * vertex and Russian roulette. Nothing is clamped, cached or taken from the radiosity pass. */
#ifndef EXI_ENGINE_RENDER_PATH_H
#define EXI_ENGINE_RENDER_PATH_H

#include "engine/render/frame.h"

/* The mean over the surfaces in view of the irradiance that EXI_COMPONENT_INDIRECT stands for. */
exi_vec3 exi_measure_ambient(const exi_frame_setup *frame, exi_job *job);

/* A point at which irradiance is wanted. */
typedef struct exi_receiver {
    exi_vec3 point;
    exi_vec3 plane, normal; /* geometric and shading */
    float offset;           /* how far off its surface a ray must start */
    exi_hit beneath;        /* the nearest surface behind it, whose portals it uses; or none */
} exi_receiver;

/* One sample. `guidance` says where to send more paths, which changes only the noise; it may be
 * NULL. Adds to `*rays`. */
exi_vec3 exi_sample_irradiance(const exi_frame_setup *frame, const exi_guidance *guidance,
                               const exi_receiver *receiver, exi_sequence sequence, uint64_t *rays);

#endif
