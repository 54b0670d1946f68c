/* The raster mode's reflections: probes, and what gloss shows of them. */
#ifndef EXI_ENGINE_RENDER_MIRRORS_H
#define EXI_ENGINE_RENDER_MIRRORS_H

#include "engine/render/capture.h"

enum {
    EXI_MIRROR_LEVELS = 8
};

typedef struct exi_mirror_cubes {
    exi_image sharp;                    /* with the emitters */
    exi_image unlit[EXI_MIRROR_LEVELS]; /* without, each half as wide as the last */
    uint32_t levels;
} exi_mirror_cubes;

typedef struct exi_mirrors {
    exi_mirror_cubes *probes;
    uint32_t count;
    uint32_t *probe_of_object;
} exi_mirrors;

/* Draws probes where the frame's bake has them, or else where the scene needs them. Free the
 * mirrors even if this fails. */
exi_status exi_mirrors_build(const exi_frame_setup *frame, exi_diffuse_source *diffuse,
                             const void *context, exi_job *job, exi_mirrors *mirrors);
void exi_mirrors_free(exi_mirrors *mirrors);

/* The radiance that a surface's gloss reflects back along a ray. There must be a probe. If it is
 * `sharp` it is a mirror, and shows the emitters; otherwise they are left to the highlights. */
exi_vec3 exi_mirrors_reflect(const exi_mirrors *mirrors, uint32_t object, const exi_bsdf *bsdf,
                             exi_vec3 ray, bool sharp);

#endif
