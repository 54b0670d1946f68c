/* The classic view: a z-buffer, then each pixel shaded once (Gouraud, 1971; Phong, 1975; Blinn,
 * 1977). Edges and depth of field come from averaging whole frames (Haeberli and Akeley, "The
 * Accumulation Buffer", 1990). Glass is blended over what lies behind it, without refraction. */
#ifndef EXI_ENGINE_RENDER_RASTERIZE_H
#define EXI_ENGINE_RENDER_RASTERIZE_H

#include "engine/render/frame.h"

exi_status exi_rasterize(const exi_frame_setup *frame, exi_job *job, exi_render *render);

#endif
