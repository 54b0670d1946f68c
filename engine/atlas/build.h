/* Making an atlas. */
#ifndef EXI_ENGINE_ATLAS_BUILD_H
#define EXI_ENGINE_ATLAS_BUILD_H

#include "engine/atlas/demand.h"
#include "engine/atlas/squares.h"
#include "engine/trace/trace.h"

enum {
    EXI_USUAL_RESOLUTION = 1024
};

typedef struct exi_atlas_settings {
    uint32_t resolution; /* texels along a page's side; 0 for 1024, or more if the charts need it */
    float texel_size;    /* metres; 0 to fill exactly one page */
    uint32_t padding;    /* further texels between charts */
    /* NULL for the same density everywhere. Each object's texel scale multiplies it. */
    const exi_demand *demand;
    const exi_squares *squares; /* or NULL */
    /* With a tracer, which finds the walls, triangles may be cut. */
    const exi_tracer *tracer;
    const bool *backs; /* for each triangle, whether its back is mapped too; or NULL */
} exi_atlas_settings;

/* The caller checks the settings against the bounds in <exitance/bake.h>. A face with area
 * gets coordinates of positive area: (uv1 - uv0) x (uv2 - uv0) > 0. On failure the atlas is left
 * empty, and safe to free. */
exi_status exi_atlas_build(const exi_scene *scene, const exi_atlas_settings *settings, exi_job *job,
                           exi_atlas *atlas);

/* Gives a face on a page positive area again, if rounding has taken it. */
void exi_keep_area(exi_vec2 uv[3]);

#endif
