/* Many solutions on one mesh, side by side from one camera, with a value for each patch. */
#ifndef EXI_ENGINE_RENDER_STRIP_H
#define EXI_ENGINE_RENDER_STRIP_H

#include "engine/radiosity/equations.h"

enum {
    EXI_TILE_WIDTH = 160,
    EXI_TILE_HEIGHT = 120,
    EXI_ERROR_DECADES = 4 /* the false colours run from this many below 100 % */
};

/* `series[i]` is `steps` vectors of the unknowns, one after another. */
typedef struct exi_strip {
    const exi_equations *equations;
    const exi_vec3 *const *series;
    uint32_t count, steps;
    const double *radiosity; /* the answer */
} exi_strip;

/* Each series gets a row of tiles, and under it a row of their errors. A last column has the
 * answer, and the mesh. The caller frees the picture, which is RGBA8, even after a failure. */
exi_status exi_draw_strip(const exi_tracer *tracer, const exi_strip *strip, exi_job *job,
                          exi_image *picture);

/* The sRGB colour, 0..255, of a relative error. */
exi_vec3 exi_error_color(float error);

#endif
