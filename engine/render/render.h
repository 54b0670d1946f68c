/* What the library's own checks ask of the renderer, beyond the public calls. */
#ifndef EXI_ENGINE_RENDER_RENDER_H
#define EXI_ENGINE_RENDER_RENDER_H

#include <exitance/render.h>

/* exi_render_scene in path mode, with paths from the emitters too, which makes caustics far less
 * noisy. It needs a pinhole camera, flat or finely cut surfaces, and no gloss or cut-outs. */
exi_status exi_render_reference(const exi_scene *scene, const exi_render_options *options,
                                exi_render **render, exi_error *error);

#endif
