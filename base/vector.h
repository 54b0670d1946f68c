/* Small vectors, used for points, directions and RGB colours alike. */
#ifndef EXI_BASE_VECTOR_H
#define EXI_BASE_VECTOR_H

#include "base/wide.h"

#include <math.h>

#define EXI_PI 3.14159265358979323846
#define EXI_PI_F ((float)EXI_PI)

typedef struct exi_vec2 {
    float x, y;
} exi_vec2;

typedef struct exi_vec3 {
    float x, y, z;
} exi_vec3;

/* Unlike fminf and fmaxf, these compile to one instruction. A NaN in `a` gives `b`. */
EXI_INLINE float exi_min(float a, float b)
{
    return a < b ? a : b;
}

EXI_INLINE float exi_max(float a, float b)
{
    return a > b ? a : b;
}

EXI_INLINE float exi_clamp(float value, float low, float high)
{
    return exi_min(exi_max(value, low), high);
}

EXI_INLINE exi_vec3 exi_v3(float x, float y, float z)
{
    return (exi_vec3){x, y, z};
}

EXI_INLINE exi_vec3 exi_load3(const float *values)
{
    return exi_v3(values[0], values[1], values[2]);
}

EXI_INLINE exi_vec3 exi_direction(const double direction[3])
{
    return exi_v3((float)direction[0], (float)direction[1], (float)direction[2]);
}

EXI_INLINE float exi_axis(exi_vec3 a, int axis)
{
    return axis == 0 ? a.x : axis == 1 ? a.y : a.z;
}

EXI_INLINE exi_vec3 exi_add(exi_vec3 a, exi_vec3 b)
{
    return exi_v3(a.x + b.x, a.y + b.y, a.z + b.z);
}

EXI_INLINE exi_vec3 exi_sub(exi_vec3 a, exi_vec3 b)
{
    return exi_v3(a.x - b.x, a.y - b.y, a.z - b.z);
}

EXI_INLINE exi_vec3 exi_mul(exi_vec3 a, exi_vec3 b)
{
    return exi_v3(a.x * b.x, a.y * b.y, a.z * b.z);
}

EXI_INLINE exi_vec3 exi_scale(exi_vec3 a, float factor)
{
    return exi_v3(a.x * factor, a.y * factor, a.z * factor);
}

/* a + b x factor */
EXI_INLINE exi_vec3 exi_add_scaled(exi_vec3 a, exi_vec3 b, float factor)
{
    return exi_add(a, exi_scale(b, factor));
}

EXI_INLINE exi_vec3 exi_lerp(exi_vec3 a, exi_vec3 b, float t)
{
    return exi_add_scaled(a, exi_sub(b, a), t);
}

EXI_INLINE float exi_dot(exi_vec3 a, exi_vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

EXI_INLINE exi_vec3 exi_cross(exi_vec3 a, exi_vec3 b)
{
    return exi_v3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

EXI_INLINE float exi_length(exi_vec3 a)
{
    return sqrtf(exi_dot(a, a));
}

EXI_INLINE float exi_distance(exi_vec3 a, exi_vec3 b)
{
    return exi_length(exi_sub(a, b));
}

/* The zero vector stays zero. */
EXI_INLINE exi_vec3 exi_normalize(exi_vec3 a)
{
    float length = exi_length(a);
    return exi_scale(a, length > 0 ? 1 / length : 0);
}

EXI_INLINE exi_vec3 exi_min3(exi_vec3 a, exi_vec3 b)
{
    return exi_v3(exi_min(a.x, b.x), exi_min(a.y, b.y), exi_min(a.z, b.z));
}

EXI_INLINE exi_vec3 exi_max3(exi_vec3 a, exi_vec3 b)
{
    return exi_v3(exi_max(a.x, b.x), exi_max(a.y, b.y), exi_max(a.z, b.z));
}

EXI_INLINE float exi_sum(exi_vec3 a)
{
    return a.x + a.y + a.z;
}

EXI_INLINE float exi_largest(exi_vec3 a)
{
    return exi_max(a.x, exi_max(a.y, a.z));
}

EXI_INLINE int exi_largest_axis(exi_vec3 a)
{
    return a.x >= a.y && a.x >= a.z ? 0 : a.y >= a.z ? 1 : 2;
}

/* Which of +X, -X, +Y, -Y, +Z and -Z a normal is closest to. The weights break ties, so that
 * rounding does not share out a wall at 45 degrees between two of them. */
EXI_INLINE unsigned exi_nearest_direction(exi_vec3 normal)
{
    int axis =
        exi_largest_axis(exi_v3(fabsf(normal.x), 1.02f * fabsf(normal.y), 1.01f * fabsf(normal.z)));
    return 2 * (unsigned)axis + (exi_axis(normal, axis) < 0);
}

/* The point at barycentric (u, v): u is the weight of b, and v the weight of c. */
EXI_INLINE exi_vec3 exi_barycentric(exi_vec3 a, exi_vec3 b, exi_vec3 c, float u, float v)
{
    return exi_add(a, exi_add(exi_scale(exi_sub(b, a), u), exi_scale(exi_sub(c, a), v)));
}

EXI_INLINE exi_vec2 exi_barycentric_2d(const exi_vec2 *corner, exi_vec2 at)
{
    return (exi_vec2){
        corner[0].x + (corner[1].x - corner[0].x) * at.x + (corner[2].x - corner[0].x) * at.y,
        corner[0].y + (corner[1].y - corner[0].y) * at.x + (corner[2].y - corner[0].y) * at.y};
}

/* The cosine and sine of an angle within pi / 4 of zero, good to 4e-7, in a form that vectorises.
 */
EXI_INLINE exi_vec2 exi_small_turn(float angle)
{
    float a2 = angle * angle;
    return (exi_vec2){1 - a2 * (0.5f - a2 * (1.0f / 24 - a2 * (1.0f / 720 - a2 * (1.0f / 40320)))),
                      angle * (1 - a2 * (1.0f / 6 - a2 * (1.0f / 120 - a2 * (1.0f / 5040))))};
}

/* atan(t) / t for t squared in 0..1, good to 2e-8 (Abramowitz and Stegun, 4.4.49). */
EXI_INLINE float exi_atan_ratio(float t2)
{
    float ratio = 0.0028662257f * t2 - 0.0161657367f;
    ratio = (ratio * t2 + 0.0429096138f) * t2 - 0.0752896400f;
    ratio = (ratio * t2 + 0.1065626393f) * t2 - 0.1420889944f;
    ratio = (ratio * t2 + 0.1999355085f) * t2 - 0.3333314528f;
    return ratio * t2 + 1;
}

/* Completes a right-handed frame round a unit normal (Duff et al., "Building an Orthonormal
 * Basis, Revisited", 2017). The frame jumps where normal.z changes sign; the jump is moved a
 * little off zero, where walls and floors lie. */
EXI_INLINE void exi_frame(exi_vec3 normal, exi_vec3 *tangent, exi_vec3 *bitangent)
{
    float sign = normal.z > -0.1f ? 1.0f : -1.0f;
    float a = -1 / (sign + normal.z), b = normal.x * normal.y * a;
    *tangent = exi_v3(1 + sign * normal.x * normal.x * a, sign * b, -sign * normal.x);
    *bitangent = exi_v3(b, sign + normal.y * normal.y * a, -normal.y);
}

#endif
