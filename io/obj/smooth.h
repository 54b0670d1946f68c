/* OBJ's smoothing groups. */
#ifndef EXI_IO_OBJ_SMOOTH_H
#define EXI_IO_OBJ_SMOOTH_H

#include "base/vector.h"
#include "io/support/weld.h"

#include <stddef.h>

typedef struct exi_obj_triangle {
    exi_weld_key corners[3]; /* as exi_compose_primitive takes them */
    uint32_t face;
    uint32_t group; /* 0 for none */
} exi_obj_triangle;

/* A growing array of positions, texture coordinates or normals. */
typedef struct exi_obj_part {
    float *values;
    size_t count, room;
} exi_obj_part;

/* Gives each corner that is in a group but has no normal the mean of the group's faces round its
 * vertex. Returns false if memory ran out. */
bool exi_obj_smooth(exi_obj_triangle *triangles, uint32_t count, const exi_vec3 *positions,
                    exi_obj_part *normals);

#endif
