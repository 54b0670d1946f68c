#include "engine/render/camera.h"

exi_view exi_view_make(const exi_scene *scene, const exi_camera *camera, float aspect,
                       uint32_t width, uint32_t height)
{
    const exi_vec3 forward = exi_normalize(exi_direction(camera->forward));
    const exi_vec3 right = exi_normalize(exi_cross(forward, exi_direction(camera->up)));
    const float span = camera->orthographic ? camera->height : 2 * tanf(camera->fov_y / 2);
    const exi_vec3 across = exi_scale(right, span * aspect);
    const exi_vec3 down = exi_scale(exi_cross(forward, right), span);
    const exi_vec3 to_corner = exi_scale(exi_add(across, down), -0.5f);
    const exi_vec3 step_x = exi_scale(across, 1 / (float)width);
    const exi_vec3 step_y = exi_scale(down, 1 / (float)height);
    const exi_vec3 eye = exi_scene_local(scene, camera->position);
    if (camera->orthographic)
        return (exi_view){.origin = exi_add(eye, to_corner),
                          .origin_x = step_x,
                          .origin_y = step_y,
                          .direction = forward};
    return (exi_view){.origin = eye,
                      .direction = exi_add(forward, to_corner),
                      .direction_x = step_x,
                      .direction_y = step_y};
}

EXI_WIDE static void fill_packet(const exi_view *restrict view, const exi_vec2 *restrict points,
                                 int count, exi_packet *restrict packet)
{
    if (count < EXI_LANES)
        *packet = (exi_packet){0};
    packet->narrow = true;
    for (int i = 0; i < count; i++) {
        exi_set_lane(&packet->origin, i, exi_view_origin(view, points[i]));
        exi_set_lane(&packet->direction, i, exi_view_direction(view, points[i]));
        packet->reach[i] = INFINITY;
    }
}

void exi_view_packet(const exi_view *view, const exi_vec2 *points, int count, exi_packet *packet)
{
    fill_packet(view, points, count, packet);
}
