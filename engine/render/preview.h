/* The picture of a bake that goes into preview.png. */
#ifndef EXI_ENGINE_PREVIEW_H
#define EXI_ENGINE_PREVIEW_H

#include "engine/bake/result.h"

/* Shows the lightmaps on the scene's own colours, from its first camera or from a viewpoint found
 * here. Makes `picture` an exposed, tone-mapped RGBA8 image, which the caller frees. */
exi_status exi_preview(const exi_bake *bake, exi_job *job, exi_image *picture);

#endif
