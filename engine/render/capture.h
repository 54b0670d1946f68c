/* Drawing the cube map of a reflection probe. */
#ifndef EXI_ENGINE_RENDER_CAPTURE_H
#define EXI_ENGINE_RENDER_CAPTURE_H

#include "engine/material/bsdf.h"
#include "engine/probes/reflections.h"
#include "engine/render/frame.h"

/* The radiance that a surface sends diffusely back along a ray. */
typedef exi_vec3 exi_diffuse_source(const void *context, exi_hit hit, const exi_bsdf *bsdf,
                                    exi_vec3 ray, exi_sequence *sequence);

typedef struct exi_capture {
    const exi_tracer *tracer;
    exi_probe_site site;
    uint32_t side;        /* of a face, in pixels */
    uint32_t least, most; /* samples for a pixel; it gets the most if the first ones disagree */
    exi_diffuse_source *diffuse;
    const void *context;
} exi_capture;

/* Makes a column of faces that shows the surfaces and the sky's dome. `unlit` (or NULL) gets the
 * same without emission. The caller frees both, even after a failure. */
exi_status exi_capture_cube(const exi_capture *capture, exi_job *job, exi_image *cube,
                            exi_image *unlit);

/* The probe of a bake, as its folder holds it: with the sky's glare too. */
exi_status exi_capture_bake(const exi_bake *bake, const exi_probe_site *site, uint32_t side,
                            exi_job *job, exi_image *cube);

#endif
