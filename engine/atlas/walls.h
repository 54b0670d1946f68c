/* Finding the lines along which thin walls stand on faces.
 */
#ifndef EXI_ENGINE_ATLAS_WALLS_H
#define EXI_ENGINE_ATLAS_WALLS_H

#include "engine/trace/trace.h"

/* The part of one such line that lies on one face. */
typedef struct exi_wall_line {
    uint32_t face;
    exi_vec3 from, to, way; /* the last is the unit direction */
    float slack;  /* metres by which a cut may stray from it, and still be under the wall */
    float texels; /* the wall's length */
} exi_wall_line;

typedef struct exi_wall_lines {
    exi_wall_line *items;
    size_t count, room;
} exi_wall_lines;

/* `mesh` holds the faces, and `texels` the width in metres of a texel on each. The caller frees the
 * lines, whatever the status. */
exi_status exi_find_wall_lines(const exi_tracer *tracer, const exi_scene *mesh, const float *texels,
                               exi_job *job, exi_wall_lines *lines);

#endif
