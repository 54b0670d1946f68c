/* Rays from a camera through its picture. */
#ifndef EXI_ENGINE_CAMERA_H
#define EXI_ENGINE_CAMERA_H

#include "engine/trace/trace.h"

/* A camera in the scene's local space. The ray through (x, y), in pixels from the picture's top
 * left corner, starts at origin + x origin_x + y origin_y; likewise its direction. */
typedef struct exi_view {
    exi_vec3 origin, origin_x, origin_y;
    exi_vec3 direction, direction_x, direction_y;
} exi_view;

/* The camera keeps its vertical extent; `aspect` is the width over the height of what is seen.
 * A ray's direction is 1 long on the camera's axis, so a hit's `t` is its depth. */
exi_view exi_view_make(const exi_scene *scene, const exi_camera *camera, float aspect,
                       uint32_t width, uint32_t height);

EXI_INLINE exi_vec3 exi_view_origin(const exi_view *view, exi_vec2 point)
{
    return exi_add_scaled(exi_add_scaled(view->origin, view->origin_x, point.x), view->origin_y,
                          point.y);
}

EXI_INLINE exi_vec3 exi_view_direction(const exi_view *view, exi_vec2 point)
{
    return exi_add_scaled(exi_add_scaled(view->direction, view->direction_x, point.x),
                          view->direction_y, point.y);
}

/* Fills a packet with the rays through up to EXI_LANES points; the other lanes are idle. */
void exi_view_packet(const exi_view *view, const exi_vec2 *points, int count, exi_packet *packet);

#endif
