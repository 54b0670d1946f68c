/* A finished bake, as the writers and the renderer see it. */
#ifndef EXI_ENGINE_BAKE_H
#define EXI_ENGINE_BAKE_H

#include "engine/atlas/atlas.h"
#include "engine/radiosity/radiosity.h"

#include <exitance/bake.h>

struct exi_bake {
    const exi_scene *scene;
    exi_tracer *tracer;
    exi_radiosity radiosity; /* without its form factors */
    exi_atlas atlas;
    exi_image *pages;         /* atlas.page_count images of irradiance, RGB32F */
    exi_bake_options options; /* as given; `solver` points to static storage */
    exi_bake_info info;
    exi_stage stages[EXI_MAX_STAGES];
    uint32_t stage_count;
};

/* Irradiance on a triangle's back, from the radiosity solution: lightmaps hold only fronts. */
exi_vec3 exi_bake_back_irradiance(const exi_bake *bake, uint32_t triangle, exi_vec2 at);

#endif
