/* The first pass of the radiosity mode, which needs no lightmaps. */
#ifndef EXI_ENGINE_RENDER_PATCH_LIGHT_H
#define EXI_ENGINE_RENDER_PATCH_LIGHT_H

#include "engine/bake/result.h"

/* See exi_render_options. */
typedef struct exi_patch_steps {
    int32_t bounces;
    uint32_t max_iterations;
    bool adaptive;
} exi_patch_steps;

/* Makes a bake that has only patches and their light. Its solver may be any of the laboratory's.
 * The caller frees it, even after a failure. */
exi_status exi_light_patches(const exi_tracer *tracer, const exi_bake_options *options,
                             const exi_patch_steps *steps, exi_job *job, exi_bake **bake);

#endif
