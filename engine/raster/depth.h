/* The 3D layer of the rasterizer: clipping, projection, a z-buffer and an item buffer. */
#ifndef EXI_ENGINE_RASTER_DEPTH_H
#define EXI_ENGINE_RASTER_DEPTH_H

#include "engine/raster/raster.h"

#include <exitance/scene.h>

/* A point's view coordinates are its offset from the eye along right, up and forward; the last is
 * its depth. The image shows a window of (x, y) / depth, or of (x, y) itself if orthographic. */
typedef struct exi_raster_view {
    exi_vec3 eye, right, up, forward; /* the axes are unit and at right angles, in either hand */
    bool orthographic;
    exi_vec2 low, high;    /* the window's bottom left and top right corners */
    float near;            /* lesser depths are cut away; above 0 for a perspective view */
    int32_t width, height; /* pixels; row 0 is at the top */
} exi_raster_view;

/* Both arrays are the caller's, with width x height entries. Only the pixels of `clip` are touched,
 * so threads can share the arrays by taking a band each; the result is that of one whole band. */
typedef struct exi_depth_buffer {
    exi_raster_view view;
    exi_rect clip;
    float *nearness; /* 1 / depth, or -depth if orthographic: either is linear across the image */
    uint32_t *item;  /* EXI_NONE where nothing was drawn */
} exi_depth_buffer;

void exi_depth_clear(const exi_depth_buffer *buffer);

/* Draws either side of a triangle. Of two at the same depth, the first drawn stays. Triangles that
 * share an edge leave no gap along it. */
void exi_depth_draw(const exi_depth_buffer *buffer, const exi_vec3 corners[3], uint32_t item);

/* Whether nothing inside a box could change the buffer: it is out of view, falls between the
 * pixels' centres, or lies behind what has been drawn. It may say false when in doubt. */
bool exi_depth_hides(const exi_depth_buffer *buffer, exi_vec3 low, exi_vec3 high);

/* INFINITY where nothing was drawn. */
EXI_INLINE float exi_depth_at(const exi_depth_buffer *buffer, size_t pixel)
{
    if (buffer->item[pixel] == EXI_NONE)
        return INFINITY;
    return buffer->view.orthographic ? -buffer->nearness[pixel] : 1 / buffer->nearness[pixel];
}

/* The point at a depth under a place in the image. Pixels' centres are at half steps. */
EXI_INLINE exi_vec3 exi_raster_unproject(const exi_raster_view *view, exi_vec2 at, float depth)
{
    const float spread = view->orthographic ? 1 : depth;
    const float x = view->low.x + (view->high.x - view->low.x) * at.x / (float)view->width;
    const float y = view->high.y + (view->low.y - view->high.y) * at.y / (float)view->height;
    const exi_vec3 across = exi_add_scaled(exi_scale(view->right, x), view->up, y);
    return exi_add(view->eye, exi_add_scaled(exi_scale(view->forward, depth), across, spread));
}

/* A point's place in the image as x and y, and its depth as z. In a perspective view the place
 * means nothing unless the depth is above 0. */
EXI_INLINE exi_vec3 exi_raster_project(const exi_raster_view *view, exi_vec3 point)
{
    const exi_vec3 offset = exi_sub(point, view->eye);
    const float depth = exi_dot(offset, view->forward), shrink = view->orthographic ? 1 : 1 / depth;
    const float x = exi_dot(offset, view->right) * shrink, y = exi_dot(offset, view->up) * shrink;
    return exi_v3((x - view->low.x) / (view->high.x - view->low.x) * (float)view->width,
                  (y - view->high.y) / (view->low.y - view->high.y) * (float)view->height, depth);
}

#endif
