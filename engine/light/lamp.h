/* One ray toward a lamp or sun of any size.
 *
 * A lamp with a radius is a ball whose radiance in each direction is the lamp's intensity that way
 * over pi r^2, and a sun with an angle is such a ball at infinity. Where all of either is in view,
 * it gives what the point would. */
#ifndef EXI_ENGINE_LIGHT_LAMP_H
#define EXI_ENGINE_LIGHT_LAMP_H

#include "engine/light/lights.h"

/* The directions within some angle of an axis. */
typedef struct exi_cone {
    exi_vec3 axis;
    float depth; /* 1 - the cosine of the angle */
} exi_cone;

/* From the square of the angle's sine, which keeps its digits in a very narrow cone. */
EXI_INLINE exi_cone exi_cone_of(exi_vec3 axis, float sine2)
{
    return (exi_cone){axis, sine2 / (1 + sqrtf(1 - sine2))};
}

/* Even in solid angle. aim.x runs from the axis to the rim, and aim.y round it in turns, from -4.
 */
EXI_INLINE exi_vec3 exi_cone_direction(exi_cone cone, exi_vec2 aim)
{
    /* A quarter of the angle, doubled twice, which vectorises where sinf would not. */
    exi_vec2 turn = exi_small_turn(EXI_PI_F / 2 * (aim.y - (float)(int)(aim.y + 4.5f) + 4));
    turn = (exi_vec2){turn.x * turn.x - turn.y * turn.y, 2 * turn.x * turn.y};
    turn = (exi_vec2){turn.x * turn.x - turn.y * turn.y, 2 * turn.x * turn.y};
    const float depth = aim.x * cone.depth, out = sqrtf(exi_max(depth * (2 - depth), 0));
    exi_vec3 x, y;
    exi_frame(cone.axis, &x, &y);
    return exi_add_scaled(exi_add_scaled(exi_scale(cone.axis, 1 - depth), x, out * turn.x), y,
                          out * turn.y);
}

typedef struct exi_lamp_ray {
    exi_vec3 direction; /* unit */
    float share;        /* of the lamp's intensity, that is the irradiance head on to this ray */
    float distance;     /* to the lamp's centre; INFINITY for a sun */
    float reach;        /* the share of that distance in which something would cast a shadow */
} exi_lamp_ray;

/* The unit direction of a lamp's centre from a point. */
EXI_INLINE exi_vec3 exi_lamp_axis(const exi_punctual *lamp, exi_vec3 point)
{
    return lamp->is_sun ? exi_scale(lamp->direction, -1)
                        : exi_normalize(exi_sub(lamp->position, point));
}

/* All of exi_aim_at_lamp but the profile, without a branch. A point inside a ball is lit as if it
 * lay on the ball's surface. A sun has no cone or range, and counts as a ball at a distance of 1.
 */
EXI_INLINE exi_lamp_ray exi_aim_at_ball(const exi_punctual *lamp, exi_vec3 point, exi_vec2 aim)
{
    const bool sun = lamp->is_sun;
    const float away = exi_distance(lamp->position, point);
    const float distance = sun ? 1 : exi_max(away, lamp->radius + 1e-9f);
    const float sine = lamp->radius / distance;
    const exi_cone cone = exi_cone_of(exi_lamp_axis(lamp, point), sine * sine);
    const exi_vec3 direction = exi_cone_direction(cone, aim);
    const float depth = aim.x * cone.depth;
    const float to_ball = 1 - depth - sqrtf(exi_max(sine * sine - depth * (2 - depth), 0));
    /* Held to 0 below without exi_max, which GCC 12 would make into a branch. */
    const float clear = to_ball - 2 * EXI_LAMP_CLEARANCE;
    const float falloff =
        sun ? 1
            : exi_punctual_falloff(lamp->cone_scale, lamp->cone_offset, lamp->inverse_range,
                                   -exi_dot(direction, lamp->direction), away);
    /* The cone's solid angle, over its projected solid angle pi sine^2, is 2 / (2 - depth). */
    return (exi_lamp_ray){direction, 2 * falloff / ((2 - cone.depth) * distance * distance),
                          sun ? INFINITY : distance,
                          sun ? 1 : EXI_LAMP_CLEARANCE + (clear + fabsf(clear)) / 2};
}

/* `aim` is as for exi_cone_direction, and the rays of evenly spread aims average to the light. */
exi_lamp_ray exi_aim_at_lamp(const exi_punctual *lamp, exi_vec3 point, exi_vec2 aim);

#endif
