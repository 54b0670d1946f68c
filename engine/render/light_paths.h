/* The other half of a reference picture. A path from the eye finds an emitter beyond a mirror or
 * glass only by chance, which leaves specks. Paths from the emitters find that light at once, and
 * are joined to the eye (Dutre, Lafortune and Willems, "Monte Carlo Light Tracing with Direct
 * Computation of Pixel Intensities", 1993). They share nothing with the caustic maps but the
 * materials. */
#ifndef EXI_ENGINE_RENDER_LIGHT_PATHS_H
#define EXI_ENGINE_RENDER_LIGHT_PATHS_H

#include "engine/render/frame.h"

/* Adds the light that was first turned sharply and last reflected diffusely, from `count` paths.
 * The camera must be a pinhole. */
exi_status exi_trace_light_paths(const exi_frame_setup *frame, uint64_t count, exi_job *job,
                                 exi_render *render);

#endif
