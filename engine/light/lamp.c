#include "engine/light/lamp.h"

exi_lamp_ray exi_aim_at_lamp(const exi_punctual *lamp, exi_vec3 point, exi_vec2 aim)
{
    exi_lamp_ray ray = exi_aim_at_ball(lamp, point, aim);
    ray.share *= exi_punctual_profile(lamp, exi_scale(ray.direction, -1));
    return ray;
}
