/* The reference: path tracing (Kajiya, "The Rendering Equation", 1986), with a light sample at each
 * vertex and Russian roulette. Nothing is clamped, cached or taken from the radiosity pass. */
#ifndef EXI_ENGINE_RENDER_PATH_H
#define EXI_ENGINE_RENDER_PATH_H

#include "engine/render/frame.h"

/* The mean over the surfaces in view of the irradiance that EXI_COMPONENT_INDIRECT stands for. */
exi_vec3 exi_measure_ambient(const exi_frame_setup *frame, exi_job *job);

#endif
