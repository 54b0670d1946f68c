/* Marble and wood are stripes and rings, bent by gradient noise (Perlin, "An Image Synthesizer",
 * 1985; Peachey, "Solid Texturing of Complex Surfaces", 1985). */
#include "engine/texture/pattern.h"

#include "base/random.h"

/* Floors and walls often lie exactly between two layers of squares, where rounding would pick
 * either. The squares are moved by this share of their size. */
static const double CHECKER_SHIFT = 1.3e-3;

/* Beyond this a cell's number does not fit an integer. */
static const double FURTHEST = 1e15;

/* Smooth, within about -1..1, and with features one unit apart. */
static float noise(double x, double y, double z)
{
    const double point[3] = {x, y, z};
    uint64_t cell[3];
    float within[3], fade[3];
    for (int axis = 0; axis < 3; axis++) {
        const double whole = floor(point[axis]);
        const float t = (float)(point[axis] - whole);
        cell[axis] = (uint64_t)(int64_t)whole;
        within[axis] = t;
        fade[axis] = t * t * t * (t * (6 * t - 15) + 10);
    }
    float sum = 0;
    for (unsigned corner = 0; corner < 8; corner++) {
        const uint64_t bits =
            exi_subseed(cell[0] + (corner & 1) + ((cell[1] + (corner >> 1 & 1)) << 32),
                        cell[2] + (corner >> 2));
        float weight = 1, value = 0;
        for (unsigned axis = 0; axis < 3; axis++) {
            const unsigned far = corner >> axis & 1;
            const float slope = (float)(bits >> (8 * axis) & 255) / 127.5f - 1;
            value += slope * (within[axis] - (float)far);
            weight *= far ? fade[axis] : 1 - fade[axis];
        }
        sum += weight * value;
    }
    return sum;
}

static float marble(const double p[3])
{
    const int octaves = 5;
    double bend = 0, scale = 0.5;
    for (int i = 0; i < octaves; i++) {
        bend += noise(p[0] * scale, p[1] * scale, p[2] * scale) / scale;
        scale *= 2.1;
    }
    const double across = 0.48 * p[0] + 0.64 * p[1] + 0.6 * p[2] + bend;
    const float vein = 1 - (float)fabs(sin(EXI_PI * across));
    return vein * vein * vein;
}

/* The trunk runs along X. Each ring darkens slowly and ends sharply, as a year's growth does. */
static float wood(const double p[3])
{
    const double radius = hypot(p[1], p[2]) + 1.5 * noise(0.04 * p[0], 0.25 * p[1], 0.25 * p[2]);
    const float year = (float)(radius - floor(radius));
    const float ring = exi_min(year * year * year / 0.614f, (1 - year) / 0.15f);
    const float grain = noise(0.3 * p[0], 7 * p[1], 7 * p[2]);
    return exi_clamp(0.15f + 0.75f * ring + 0.4f * grain, 0, 1);
}

float exi_pattern_share(exi_pattern pattern, const double point[3])
{
    if (!(fabs(point[0]) + fabs(point[1]) + fabs(point[2]) < FURTHEST))
        return 0;
    if (pattern == EXI_PATTERN_MARBLE)
        return marble(point);
    if (pattern == EXI_PATTERN_WOOD)
        return wood(point);
    int64_t squares = 0;
    for (int axis = 0; axis < 3; axis++)
        squares += (int64_t)floor(point[axis] + CHECKER_SHIFT);
    return pattern == EXI_PATTERN_CHECKER && squares % 2 ? 1 : 0;
}
