/* The exact irradiance at a point from a triangle of uniform radiance (Lambert, "Photometria",
 * 1760), and directions toward it, written without branches so that it vectorises across a packet.
 */
#ifndef EXI_ENGINE_POLYGON_H
#define EXI_ENGINE_POLYGON_H

#include "base/vector.h"

#include <float.h>

EXI_INLINE exi_vec3 exi_select(bool first, exi_vec3 a, exi_vec3 b)
{
    return exi_v3(first ? a.x : b.x, first ? a.y : b.y, first ? a.z : b.z);
}

/* The angle between two unit vectors, times the cosine between their plane's normal and `normal`.
 */
EXI_INLINE float exi_arc_term(exi_vec3 a, exi_vec3 b, exi_vec3 normal)
{
    exi_vec3 apart = exi_sub(b, a), along = exi_add(a, b);
    float chord = exi_dot(apart, apart), middle = exi_max(exi_dot(along, along), FLT_EPSILON);
    float t2 = exi_min(chord, middle) / exi_max(chord, middle), ratio = exi_atan_ratio(t2);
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

/* Warps a uniform number in 0..1 to a density that runs straight from `first` to `last`. */
EXI_INLINE float exi_warp_linear(float u, float first, float last)
{
    return u * (first + last) / (first + sqrtf(first * first + u * (last * last - first * first)));
}

/* A unit direction toward a triangle, with a density that closely follows the irradiance. The
 * random pair is warped by the cosines at the corners (Hart et al., "Practical Product Sampling by
 * Fitting and Composing Warps", 2020), then mapped evenly in solid angle (Arvo, "Stratified
 * Sampling of Spherical Triangles", 1995, in the half-angle form of Peters, "BRDF Importance
 * Sampling for Polygonal Lights", 2021). */
EXI_INLINE exi_vec3 exi_triangle_direction(exi_vec3 a, exi_vec3 b, exi_vec3 c, exi_vec3 normal,
                                           exi_vec2 random)
{
    const float least = 1e-4f;
    float at_a = exi_max(exi_dot(a, normal), least), at_b = exi_max(exi_dot(b, normal), least);
    float at_c = exi_max(exi_dot(c, normal), least);
    /* The second number measures area, which grows with the square of the way from b. */
    at_b = (2 * at_b + (at_a + at_c) / 2) / 3;
    random.x = exi_warp_linear(random.x, at_b + at_a, at_b + at_c);
    random.y = exi_warp_linear(random.y, at_b, at_a + random.x * (at_c - at_a));

    float volume = fabsf(exi_dot(a, exi_cross(exi_sub(b, a), exi_sub(c, a))));
    float first = 1 + exi_dot(a, b), rest = exi_dot(a, c) + exi_dot(b, c), run = first + rest;
    float t = exi_min(volume, fabsf(run)) / exi_max(exi_max(volume, fabsf(run)), FLT_MIN);
    float half = t * exi_atan_ratio(t * t); /* of the solid angle */
    half = volume > fabsf(run) ? EXI_PI_F / 2 - half : half;
    half = run < 0 ? EXI_PI_F - half : half;

    /* Move c toward a until the triangle has the first number's share of its area. */
    exi_vec2 turn = exi_small_turn(random.x * half / 4);
    turn = (exi_vec2){1 - 2 * turn.y * turn.y, 2 * turn.x * turn.y};
    turn = (exi_vec2){1 - 2 * turn.y * turn.y, 2 * turn.x * turn.y};
    exi_vec3 between = exi_normalize(
        exi_add_scaled(exi_scale(a, volume * turn.x - rest * turn.y), c, first * turn.y));
    c = exi_sub(exi_scale(between, 2 * exi_dot(a, between)), a);

    /* Then go along the arc from b to it. */
    float span = exi_dot(b, c), cosine = 1 + random.y * (span - 1);
    float out = sqrtf(random.y * exi_max(1 + cosine, 0) / exi_max(1 + span, FLT_EPSILON));
    return exi_add_scaled(exi_scale(b, cosine - out * span), c, out);
}

#endif
