/* The one rasterizer: scan conversion of a 2D triangle into row spans. */
#ifndef EXI_ENGINE_RASTER_H
#define EXI_ENGINE_RASTER_H

#include "base/vector.h"

#include <stdint.h>

/* Half-open, in pixels. */
typedef struct exi_rect {
    int32_t x0, y0, x1, y1;
} exi_rect;

/* Receives pixels x0 <= x < x1 of row y. A span is never empty, and rows ascend. */
typedef void exi_span_visitor(void *context, int32_t y, int32_t x0, int32_t x1);

/* Visits each pixel of `clip` whose centre lies less than `reach` from the triangle, along both
 * axes. Corners are in pixels, with centres at half steps, and may wind either way.
 *
 *   0    ordinary coverage. A centre on a top or left edge is inside, so triangles that share an
 *        edge cover each pixel along it exactly once
 *   0.5  conservative: every pixel that the triangle touches
 *   1    every texel that a bilinear sample in the triangle can read
 *
 * With a reach above 0, the triangle may be a line or a point. One that is not finite covers
 * nothing. */
void exi_raster_triangle(const exi_vec2 corners[3], float reach, exi_rect clip,
                         exi_span_visitor *visit, void *context);

#endif
