#include "engine/light/lamp_light.h"

#include "engine/light/lamp.h"
#include "engine/light/shadowing.h"

/* Hard shadows are averaged over this share of the footprint. Bilinear filtering blurs them again,
 * so less than all of it is enough to hide the steps. */
static const float EDGE_WIDTH = 0.75f;

/* One ray in a penumbra errs by about this share of the lamp's light. No filter follows, so a texel
 * there may take this many times the usual most. */
static const float PENUMBRA_NOISE = 0.2f, RAYS_IN_PENUMBRA = 4;

/* Moves a lane's shadow ray to (x, y), each from -0.5 to 0.5, in its footprint. */
static void move_ray(const exi_footprint *footprint, int i, exi_vec2 at, bool to_sun,
                     exi_packet *rays)
{
    exi_vec3 across = exi_lane(at.x < 0 ? &footprint->left : &footprint->right, i);
    exi_vec3 along = exi_lane(at.y < 0 ? &footprint->up : &footprint->down, i);
    exi_vec3 step =
        exi_scale(exi_add_scaled(exi_scale(across, fabsf(at.x)), along, fabsf(at.y)), EDGE_WIDTH);
    exi_set_lane(&rays->origin, i, exi_add(exi_lane(&rays->origin, i), step));
    if (!to_sun)
        exi_set_lane(&rays->direction, i, exi_sub(exi_lane(&rays->direction, i), step));
}

/* Traces a hard shadow from one place in each footprint. `spread` moves the lanes of a block apart
 * from there, toward its rim. */
static exi_shadow_tally shadow_from(const exi_direct_query *query, float live, exi_vec2 at,
                                    float spread, bool sun, exi_light_sample *sample,
                                    exi_direct *direct)
{
    for (int i = 0; query->footprint && i < EXI_LANES; i++) {
        const int row = i / 4, column = i % 4;
        move_ray(
            query->footprint, i,
            (exi_vec2){at.x + ((float)column - 1.5f) * spread, at.y + ((float)row - 1.5f) * spread},
            sun, &sample->shadow);
    }
    exi_shadow_tally found;
    exi_trace_sample(query, live, sample, &found);
    direct->rays += found.rays;
    return found;
}

/* Adds the light of a lamp or the sun. The first rays go from the rim of the footprints; if they
 * agree, no shadow's edge crosses the bundle. */
static void add_hard_light(const exi_direct_query *query, float live, const exi_light_sample *light,
                           bool sun, exi_direct *direct)
{
    const float to_rim = 0.32f;
    exi_lanes3 *sum = sun ? &direct->sun : &direct->lamps;
    exi_light_sample sample = *light;
    exi_shadow_tally found =
        shadow_from(query, live, (exi_vec2){0, 0}, to_rim, sun, &sample, direct);
    bool agreed = found.blocked == 0 || found.blocked == found.rays;
    if (agreed && found.rays > 0 && query->footprint && !query->footprint->is_block) {
        sample = *light;
        agreed =
            shadow_from(query, live, (exi_vec2){0, 0}, -to_rim, sun, &sample, direct).blocked ==
            found.blocked;
    }
    if (agreed || !query->footprint) {
        exi_add_sample(query, &sample, 1, sum, direct);
        return;
    }
    const uint32_t count = query->settings->edge_rays, golden = 0x9e3779b9u;
    for (uint32_t k = 0; k < count; k++) {
        /* A golden lattice, symmetric about the middle. */
        exi_vec2 at = {((float)k + 0.5f) / (float)count - 0.5f,
                       exi_fraction((2 * k + 1 - count) * (golden / 2) + 0x80000000u) - 0.5f};
        sample = *light;
        shadow_from(query, live, at, 0, sun, &sample, direct);
        exi_add_sample(query, &sample, 1 / (float)count, sum, direct);
    }
}

/* Traces one aim of each lane at a lamp that has a size, from a place in the footprints. */
static exi_shadow_tally shadow_round(const exi_direct_query *query, float live,
                                     const exi_punctual *lamp, const exi_vec2 *aims, exi_vec2 at,
                                     float spread, exi_light_sample *sample, exi_direct *direct)
{
    exi_sample_round(lamp, query->bundle, aims, sample);
    return shadow_from(query, live, at, spread, lamp->is_sun, sample, direct);
}

/* A penumbra first reaches a bundle at one of its outer points, along the ray to the lamp's rim
 * that leans outward from there. Returns that lean, in turns round the lamp. */
static float outward_turn(const exi_punctual *lamp, const exi_bundle *bundle, int i)
{
    const exi_vec3 point = exi_lane(&bundle->position, i);
    const exi_vec3 out = exi_sub(point, exi_lane(&bundle->position, EXI_LANES - 1 - i));
    exi_vec3 x, y;
    exi_frame(exi_lamp_axis(lamp, point), &x, &y);
    return atan2f(exi_dot(out, y), exi_dot(out, x)) / (2 * EXI_PI_F);
}

/* Looks for a penumbra with pairs of opposite rays. If there is none, adds the light of the first
 * pair, which is exact for a lamp in full view, and returns 0. Otherwise returns the lamp's mean
 * irradiance without shadows. */
static float add_if_smooth(const exi_direct_query *query, float live, const exi_punctual *lamp,
                           exi_lanes3 *sum, exi_direct *direct)
{
    static const exi_vec2 TRIES[] = {{0.5f, 0.25f}, {0.5f, 0.75f}, {1, 0},
                                     {1, 0.5f},     {1, 0.25f},    {1, 0.75f}};
    const float to_rim = 0.32f, smooth = 0.05f;
    const size_t count = query->footprint->is_block ? 4 : 6;
    float turns[EXI_LANES], change[EXI_LANES] = {0}, open = 0;
    for (int i = 0; i < EXI_LANES; i++)
        turns[i] = outward_turn(lamp, query->bundle, i);
    exi_light_sample samples[3];
    uint32_t rays = 0, blocked = 0;
    for (size_t k = 0; k < count; k++) {
        exi_vec2 aims[EXI_LANES];
        for (int i = 0; i < EXI_LANES; i++)
            aims[i] = (exi_vec2){TRIES[k].x, TRIES[k].y + turns[i]};
        const exi_shadow_tally found =
            shadow_round(query, live, lamp, aims, (exi_vec2){0, 0}, k % 2 ? -to_rim : to_rim,
                         &samples[k < 2 ? k : 2], direct);
        rays += found.rays;
        blocked += found.blocked;
        open += found.mean_open / (float)count;
        for (int i = 0; k < 4 && i < EXI_LANES; i++)
            change[i] += k < 2 ? found.seen[i] / 2 : -found.seen[i] / 2;
    }
    bool agreed = blocked == 0 || blocked == rays;
    for (int i = 0; i < EXI_LANES; i++)
        agreed &= fabsf(change[i]) <= smooth * open;
    for (size_t k = 0; agreed && k < 2; k++)
        exi_add_sample(query, &samples[k], 0.5f, sum, direct);
    return agreed ? 0 : open;
}

/* Adds the light of a lamp or sun that has a size, by pairs of opposite rays on a golden spiral.
 * Points without a footprint are samples of a pixel or a patch, and take only a few. */
static void add_round_light(const exi_direct_query *query, float live, const exi_punctual *lamp,
                            float level, exi_direct *direct)
{
    const exi_direct_settings *settings = query->settings;
    exi_lanes3 *sum = lamp->is_sun ? &direct->sun : &direct->lamps;
    float rays = exi_min((float)settings->most_rays / 4, 16);
    if (query->footprint) {
        const float open = add_if_smooth(query, live, lamp, sum, direct);
        if (open == 0)
            return;
        const float wanted =
            powf(PENUMBRA_NOISE * open / (settings->tolerance * (level + open / 2)),
                 1 / EXI_CONVERGENCE);
        rays = exi_max(exi_min(wanted, RAYS_IN_PENUMBRA * (float)settings->most_rays),
                       2 * (float)settings->edge_rays);
    }
    const uint32_t pairs = (uint32_t)exi_max(rays / 2, 1), golden = 0x9e3779b9u;
    const uint64_t seed = exi_subseed(query->seed, 5);
    for (uint32_t k = 0; k < 2 * pairs; k++) {
        const uint32_t pair = k / 2, turn = pair * (golden / 2) + (k % 2 << 31);
        exi_vec2 aims[EXI_LANES];
        for (int i = 0; i < EXI_LANES; i++) {
            const exi_vec2 phase = exi_bundle_sample(query->bundle, i, seed);
            aims[i] =
                (exi_vec2){((float)pair + phase.x) / (float)pairs, exi_fraction(turn) + phase.y};
        }
        /* Opposite rays start from opposite places, which follow the plastic number's lattice. */
        const float side = k % 2 ? -1.0f : 1.0f;
        const exi_vec2 at = {side * (exi_fraction((pair + 1) * 0xc13fa9a9u) - 0.5f),
                             side * (exi_fraction((pair + 1) * 0x91e10da5u) - 0.5f)};
        exi_light_sample sample;
        shadow_round(query, live, lamp, aims, at, 0, &sample, direct);
        exi_add_sample(query, &sample, 0.5f / (float)pairs, sum, direct);
    }
}

void exi_add_lamp_light(const exi_direct_query *query, float live, const exi_punctual *lamp,
                        float level, exi_direct *direct)
{
    if (lamp->radius > 0) {
        add_round_light(query, live, lamp, level, direct);
        return;
    }
    exi_light_sample sample;
    exi_sample_lamp(lamp, query->bundle, &sample);
    add_hard_light(query, live, &sample, lamp->is_sun, direct);
}
