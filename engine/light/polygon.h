/* The exact irradiance at a point from a triangle of uniform radiance (Lambert, "Photometria",
 * 1760), written without branches so that it vectorises across a packet. */
#ifndef EXI_ENGINE_POLYGON_H
#define EXI_ENGINE_POLYGON_H

#include "base/vector.h"

#include <float.h>

EXI_INLINE exi_vec3 exi_select(bool first, exi_vec3 a, exi_vec3 b)
{
    return exi_v3(first ? a.x : b.x, first ? a.y : b.y, first ? a.z : b.z);
}

/* The angle between two unit vectors, times the cosine between their plane's normal and `normal`.
 * The polynomial is atan(t) / t on 0..1, good to 2e-8 (Abramowitz and Stegun, 4.4.49). */
EXI_INLINE float exi_arc_term(exi_vec3 a, exi_vec3 b, exi_vec3 normal)
{
    exi_vec3 apart = exi_sub(b, a), along = exi_add(a, b);
    float chord = exi_dot(apart, apart), middle = exi_max(exi_dot(along, along), FLT_EPSILON);
    float t2 = exi_min(chord, middle) / exi_max(chord, middle);
    float ratio = 0.0028662257f * t2 - 0.0161657367f;
    ratio = (ratio * t2 + 0.0429096138f) * t2 - 0.0752896400f;
    ratio = (ratio * t2 + 0.1065626393f) * t2 - 0.1420889944f;
    ratio = (ratio * t2 + 0.1999355085f) * t2 - 0.3333314528f;
    ratio = ratio * t2 + 1;
    /* With t the tangent of half the angle, angle / sine = (1 + t^2) atan(t) / t. */
    float beyond_right_angle = EXI_PI_F / 2 / sqrtf(exi_max(t2, FLT_MIN)) - ratio;
    float angle_over_sine = (1 + t2) * (chord > middle ? beyond_right_angle : ratio);
    return angle_over_sine * exi_dot(exi_cross(a, apart), normal);
}

/* The term of the part of an edge that is above the horizon. Notes where the edge sets or rises. */
EXI_INLINE float exi_edge_term(exi_vec3 a, exi_vec3 b, exi_vec3 normal, exi_vec3 *sets,
                               exi_vec3 *rises)
{
    float height_a = exi_dot(a, normal), height_b = exi_dot(b, normal);
    bool above_a = height_a > 0, above_b = height_b > 0;
    exi_vec3 crossing =
        exi_normalize(exi_add_scaled(exi_scale(a, fabsf(height_b)), b, fabsf(height_a)));
    *sets = exi_select(above_a & !above_b, crossing, *sets);
    *rises = exi_select(!above_a & above_b, crossing, *rises);
    return exi_arc_term(exi_select(above_a, a, crossing), exi_select(above_b, b, crossing), normal);
}

/* Irradiance for unit radiance. a, b and c are unit vectors toward the corners, in either order. */
EXI_INLINE float exi_triangle_irradiance(exi_vec3 a, exi_vec3 b, exi_vec3 c, exi_vec3 normal)
{
    exi_vec3 sets = normal, rises = normal;
    float sum = exi_edge_term(a, b, normal, &sets, &rises);
    sum += exi_edge_term(b, c, normal, &sets, &rises);
    sum += exi_edge_term(c, a, normal, &sets, &rises);
    return 0.5f * fabsf(sum + exi_arc_term(sets, rises, normal));
}

#endif
