#include "engine/light/lamp.h"

#include "base/random.h"

exi_vec3 exi_cone_direction(exi_cone cone, exi_vec2 aim)
{
    const float depth = aim.x * cone.depth;
    return exi_add_scaled(exi_scale(cone.axis, 1 - depth), exi_around(cone.axis, 0, aim.y),
                          sqrtf(exi_max(depth * (2 - depth), 0)));
}

exi_vec3 exi_lamp_axis(const exi_punctual *lamp, exi_vec3 point)
{
    return lamp->is_sun ? exi_scale(lamp->direction, -1)
                        : exi_normalize(exi_sub(lamp->position, point));
}

/* A point inside a ball is lit as if it lay on the ball's surface. */
exi_lamp_ray exi_aim_at_lamp(const exi_punctual *lamp, exi_vec3 point, exi_vec2 aim)
{
    const float away = lamp->is_sun ? 1 : exi_distance(lamp->position, point);
    const float distance = exi_max(exi_max(away, lamp->radius), 1e-9f);
    exi_lamp_ray ray = {exi_lamp_axis(lamp, point), 1, distance, 1 - EXI_LAMP_CLEARANCE};
    if (lamp->radius > 0) {
        const float sine = lamp->radius / distance;
        const exi_cone cone = exi_cone_of(ray.direction, sine * sine);
        const float depth = aim.x * cone.depth;
        ray.direction = exi_cone_direction(cone, aim);
        /* The cone's solid angle, over its projected solid angle pi sine^2. */
        ray.share = 2 / (2 - cone.depth);
        const float to_ball = 1 - depth - sqrtf(exi_max(sine * sine - depth * (2 - depth), 0));
        ray.reach = exi_max(to_ball - EXI_LAMP_CLEARANCE, EXI_LAMP_CLEARANCE);
    }
    if (lamp->is_sun)
        return (exi_lamp_ray){ray.direction, ray.share, INFINITY, 1};
    const exi_vec3 out = exi_scale(ray.direction, -1);
    ray.share *= exi_punctual_falloff(lamp->cone_scale, lamp->cone_offset, lamp->inverse_range,
                                      exi_dot(out, lamp->direction), away) *
                 exi_punctual_profile(lamp, out) / (distance * distance);
    return ray;
}
