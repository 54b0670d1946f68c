/* Cutting a polygon into triangles. */
#ifndef EXI_IO_OBJ_POLYGON_H
#define EXI_IO_OBJ_POLYGON_H

#include "base/vector.h"

#include <stdbool.h>
#include <stdint.h>

/* Writes count - 2 triples of corner numbers, wound as the polygon is. `count` is at least 3. The
 * polygon may be concave or warped, have corners in a line, or touch itself to reach round a hole.
 * Returns false if memory ran out. */
bool exi_triangulate(const exi_vec3 *points, uint32_t count, uint32_t *triangles);

#endif
