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

/* Even in solid angle. aim.x runs from the axis to the rim, and aim.y round it in turns. */
exi_vec3 exi_cone_direction(exi_cone cone, exi_vec2 aim);

typedef struct exi_lamp_ray {
    exi_vec3 direction; /* unit */
    float share;        /* of the lamp's intensity, that is the irradiance head on to this ray */
    float distance;     /* to the lamp's centre; INFINITY for a sun */
    float reach;        /* the share of that distance in which something would cast a shadow */
} exi_lamp_ray;

/* The unit direction of a lamp's centre from a point. */
exi_vec3 exi_lamp_axis(const exi_punctual *lamp, exi_vec3 point);

/* `aim` is as for exi_cone_direction, and the rays of evenly spread aims average to the light. */
exi_lamp_ray exi_aim_at_lamp(const exi_punctual *lamp, exi_vec3 point, exi_vec2 aim);

#endif
