/* A coarse cut is traced first, to learn which sources are partly hidden. Those are split further,
 * and the final cut is traced afresh: keeping the pilot's rays would lose the light that comes
 * through gaps which they happened to miss. */
#include "engine/light/direct.h"

#include "engine/light/lamp.h"
#include "engine/light/sample.h"

#include <string.h>

/* The pilot cut has about six sources of equal strength, or more of unequal strength. */
static const float PILOT_ERROR = 0.33f;
enum {
    PILOT_SOURCES = 24
};

/* The doubt left in a source when every pilot ray agreed: little if that holds for all sources,
 * and more in a penumbra, whose fringe the pilot's few rays easily miss. */
static const float DOUBT_WHEN_CLEAR = 0.02f, DOUBT_IN_PENUMBRA = 0.12f;

/* Ambient light hides noise less well than the direct light itself, being smooth. */
static const float AMBIENT_COVER = 0.25f;

/* Hard shadows are averaged over this share of the footprint. Bilinear filtering blurs them again,
 * so less than all of it is enough to hide the steps. */
static const float EDGE_WIDTH = 0.75f;

/* One ray in a penumbra errs by about this share of the lamp's light. No filter follows, so a texel
 * there may take this many times the usual most. */
static const float PENUMBRA_NOISE = 0.2f, RAYS_IN_PENUMBRA = 4;

/* What one packet found. Irradiances have their channels added. */
typedef struct tally {
    float open[EXI_LANES], seen[EXI_LANES]; /* without and with shadows */
    float mean_open, mean_seen, mean_squared_seen;
    uint32_t rays, blocked;
} tally;

/* Traces the shadow rays, and takes the light from the lanes that are blocked. */
EXI_WIDE static void shadow(const exi_direct_query *query, float live,
                            exi_light_sample *restrict sample, tally *restrict found)
{
    uint32_t rays = 0;
#pragma omp simd reduction(+ : rays)
    for (int i = 0; i < EXI_LANES; i++)
        rays += sample->shadow.reach[i] > 0 ? 1u : 0u;
    const exi_tracer *tracer = exi_tracer_for_level(query->tracer, query->bundle->level);
    const uint32_t blocked =
        rays ? exi_shadow_packet(tracer, &sample->shadow, &sample->irradiance) : 0;
    float open = 0, seen = 0, squared = 0;
#pragma omp simd reduction(+ : open, seen, squared)
    for (int i = 0; i < EXI_LANES; i++) {
        float visible = (blocked >> i) & 1 ? 0.0f : 1.0f;
        found->open[i] = exi_sum(exi_lane(&sample->irradiance, i));
        exi_set_lane(&sample->irradiance, i, exi_scale(exi_lane(&sample->irradiance, i), visible));
        found->seen[i] = found->open[i] * visible;
        open += found->open[i];
        seen += found->seen[i];
        squared += found->seen[i] * found->seen[i];
    }
    found->mean_open = open / live;
    found->mean_seen = seen / live;
    found->mean_squared_seen = squared / live;
    found->rays = rays;
    found->blocked = (uint32_t)__builtin_popcount(blocked);
}

/* Adds a sample, after its shadows, to one part of the light. */
EXI_INLINE void accumulate(const exi_direct_query *query, const exi_light_sample *restrict sample,
                           float weight, exi_lanes3 *restrict sum, exi_direct *direct)
{
    const exi_lanes3 *part = &sample->irradiance;
    if (query->directional)
        exi_add_vector(query->bundle, &sample->shadow, part, weight, direct->from.vector);
    for (int i = 0; query->harmonic_weights && i < EXI_LANES; i++)
        exi_add_harmonics(exi_normalize(exi_lane(&sample->shadow.direction, i)),
                          exi_scale(exi_lane(part, i), weight * query->harmonic_weights[i]),
                          (const float[]){1, 1, 1}, direct->from.harmonics);
#pragma omp simd
    for (int i = 0; i < EXI_LANES; i++)
        exi_set_lane(sum, i, exi_add_scaled(exi_lane(sum, i), exi_lane(part, i), weight));
}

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
static tally shadow_from(const exi_direct_query *query, float live, exi_vec2 at, float spread,
                         bool sun, exi_light_sample *sample, exi_direct *direct)
{
    for (int i = 0; query->footprint && i < EXI_LANES; i++) {
        const int row = i / 4, column = i % 4;
        move_ray(
            query->footprint, i,
            (exi_vec2){at.x + ((float)column - 1.5f) * spread, at.y + ((float)row - 1.5f) * spread},
            sun, &sample->shadow);
    }
    tally found;
    shadow(query, live, sample, &found);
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
    tally found = shadow_from(query, live, (exi_vec2){0, 0}, to_rim, sun, &sample, direct);
    bool agreed = found.blocked == 0 || found.blocked == found.rays;
    if (agreed && found.rays > 0 && query->footprint && !query->footprint->is_block) {
        sample = *light;
        agreed =
            shadow_from(query, live, (exi_vec2){0, 0}, -to_rim, sun, &sample, direct).blocked ==
            found.blocked;
    }
    if (agreed || !query->footprint) {
        accumulate(query, &sample, 1, sum, direct);
        return;
    }
    const uint32_t count = query->settings->edge_rays, golden = 0x9e3779b9u;
    for (uint32_t k = 0; k < count; k++) {
        /* A golden lattice, symmetric about the middle. */
        exi_vec2 at = {((float)k + 0.5f) / (float)count - 0.5f,
                       exi_fraction((2 * k + 1 - count) * (golden / 2) + 0x80000000u) - 0.5f};
        sample = *light;
        shadow_from(query, live, at, 0, sun, &sample, direct);
        accumulate(query, &sample, 1 / (float)count, sum, direct);
    }
}

/* Traces one aim of each lane at a lamp that has a size, from a place in the footprints. */
static tally shadow_round(const exi_direct_query *query, float live, const exi_punctual *lamp,
                          const exi_vec2 *aims, exi_vec2 at, float spread, exi_light_sample *sample,
                          exi_direct *direct)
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
        const tally found = shadow_round(query, live, lamp, aims, (exi_vec2){0, 0},
                                         k % 2 ? -to_rim : to_rim, &samples[k < 2 ? k : 2], direct);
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
        accumulate(query, &samples[k], 0.5f, sum, direct);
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
        accumulate(query, &sample, 0.5f / (float)pairs, sum, direct);
    }
}

/* `level` is the other light, which hides some noise. */
static void add_lamp(const exi_direct_query *query, float live, const exi_punctual *lamp,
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

/* Whether a source's unshadowed irradiance is itself a random estimate. */
static bool is_sampled(const exi_lights *lights, const exi_source *source)
{
    return source->node->count > 1 || lights->lights[source->node->first].emitter.textured;
}

/* The variance of one sample of a source, judged by how the lanes differ. */
static float sample_variance(const tally *found, bool sampled)
{
    if (sampled)
        return exi_max(found->mean_squared_seen - found->mean_seen * found->mean_seen, 0);
    return found->mean_seen * exi_max(found->mean_open - found->mean_seen, 0);
}

/* Sets each source's doubt from one packet, and adds what the packets saw to `*level`. Returns
 * whether every ray got through. */
static bool run_pilot(const exi_direct_query *query, float live, exi_cut *cut, float *level,
                      exi_direct *direct)
{
    const exi_scene *scene = exi_tracer_scene(query->tracer);
    float open[PILOT_SOURCES] = {0};
    bool penumbra = false, clear = true;
    for (uint32_t s = 0; s < cut->count; s++) {
        exi_source *source = &cut->sources[s];
        exi_light_sample sample;
        tally found;
        exi_sample_source(scene, query->lights, source, query->bundle, exi_subseed(query->seed, 0),
                          &sample);
        shadow(query, live, &sample, &found);
        direct->rays += found.rays;
        *level += found.mean_seen;
        clear &= found.blocked == 0;
        bool sampled = is_sampled(query->lights, source);
        penumbra |= found.blocked > 0 && found.blocked < found.rays;
        source->doubt = sqrtf(sample_variance(&found, sampled)) / source->strength;
        open[s] = sampled ? EXI_LANES / live : found.mean_open / source->strength;
    }
    for (uint32_t s = 0; s < cut->count; s++)
        cut->sources[s].doubt = exi_max(
            cut->sources[s].doubt, open[s] * (penumbra ? DOUBT_IN_PENUMBRA : DOUBT_WHEN_CLEAR));
    return clear;
}

static float mean_of(const exi_lanes3 *irradiance, float live)
{
    float sum = 0;
    for (int i = 0; i < EXI_LANES; i++)
        sum += exi_sum(exi_lane(irradiance, i));
    return sum / live;
}

/* Adds the lamps of the cut, and takes them out of it. */
static void add_lamps(const exi_direct_query *query, float live, exi_cut *cut, exi_direct *direct)
{
    uint32_t kept = 0;
    for (uint32_t s = 0; s < cut->count; s++) {
        if (!exi_source_is_lamp(query->lights, &cut->sources[s])) {
            cut->sources[kept++] = cut->sources[s];
            continue;
        }
        add_lamp(query, live, &query->lights->lights[cut->sources[s].node->first].punctual,
                 AMBIENT_COVER * query->ambient + mean_of(&direct->sun, live) +
                     mean_of(&direct->lamps, live),
                 direct);
    }
    cut->count = kept;
}

/* Adds to `soft`, and sets `noise`. Returns whether every ray got through. */
EXI_WIDE static bool find_soft_light(const exi_direct_query *query, float live, const exi_cut *cut,
                                     uint64_t pass, exi_direct *direct)
{
    const exi_scene *scene = exi_tracer_scene(query->tracer);
    float open[EXI_LANES] = {0}, seen[EXI_LANES] = {0}, squared[EXI_LANES] = {0};
    float sampling_variance = 0;
    bool clear = true;

    for (uint32_t s = 0; s < cut->count; s++) {
        exi_light_sample sample;
        tally found;
        exi_sample_source(scene, query->lights, &cut->sources[s], query->bundle,
                          exi_subseed(query->seed, pass), &sample);
        shadow(query, live, &sample, &found);
        direct->rays += found.rays;
        clear &= found.blocked == 0;
        accumulate(query, &sample, 1, &direct->soft, direct);
        if (is_sampled(query->lights, &cut->sources[s])) {
            sampling_variance += sample_variance(&found, true);
        } else if (found.blocked > 0 && found.blocked < found.rays) {
#pragma omp simd
            for (int i = 0; i < EXI_LANES; i++) {
                open[i] += found.open[i];
                seen[i] += found.seen[i];
                squared[i] += found.open[i] * found.open[i];
            }
        }
    }
    /* Of the sources on which the lanes disagreed, a lane that saw all or none of many lies beside
     * a sharp edge, and is nearly sure of its value. A quarter of a source is added to each
     * outcome, so that one of few is not. */
    for (int i = 0; i < EXI_LANES; i++) {
        float prior = open[i] > 0 ? 0.25f * squared[i] / open[i] : 1;
        float share = (seen[i] + prior) / (open[i] + 2 * prior);
        direct->noise[i] = sqrtf(sampling_variance + squared[i] * share * exi_max(1 - share, 0));
    }
    return clear;
}

/* The glare is taken in even strata, as many as a few trial packets call for. */
static void add_glare(const exi_direct_query *query, float live, float level, exi_direct *direct)
{
    const uint32_t fewest = 4, most = query->settings->most_rays;
    exi_light_sample sample;
    tally found;
    float mean = 0, squared = 0;
    for (uint32_t k = 0; k < fewest; k++) {
        exi_sample_glare(query->lights, query->bundle, k, fewest, exi_subseed(query->seed, 3),
                         &sample);
        shadow(query, live, &sample, &found);
        direct->rays += found.rays;
        mean += found.mean_seen / (float)fewest;
        squared += found.mean_squared_seen / (float)fewest;
    }
    const float allowed = query->settings->tolerance * (level + mean) + 1e-30f;
    const float wanted = powf(sqrtf(exi_max(squared - mean * mean, 0)) / allowed, 4.0f / 3);
    const uint32_t count = (uint32_t)exi_max(exi_min(wanted, (float)most), (float)fewest);
    float lane_squared[EXI_LANES] = {0};
    for (uint32_t k = 0; k < count; k++) {
        exi_sample_glare(query->lights, query->bundle, k, count, exi_subseed(query->seed, 4),
                         &sample);
        shadow(query, live, &sample, &found);
        direct->rays += found.rays;
        accumulate(query, &sample, 1 / (float)count, &direct->glare, direct);
        for (int i = 0; i < EXI_LANES; i++)
            lane_squared[i] += found.seen[i] * found.seen[i] / (float)count;
    }
    for (int i = 0; i < EXI_LANES; i++) {
        const float value = exi_sum(exi_lane(&direct->glare, i));
        exi_set_lane(&direct->soft, i,
                     exi_add(exi_lane(&direct->soft, i), exi_lane(&direct->glare, i)));
        direct->noise[i] = sqrtf(direct->noise[i] * direct->noise[i] +
                                 exi_max(lane_squared[i] - value * value, 0) / (float)count);
    }
}

/* Adds the lights of the trees. `level` is the other light, which hides some noise. */
static void add_local_light(const exi_direct_query *query, float live, float level,
                            exi_direct *direct)
{
    const float tolerance = query->settings->tolerance;
    exi_cut cut;
    exi_cut_start(&cut, query->lights, query->bundle);

    const uint32_t most = query->settings->most_rays;
    const bool piloted = !query->settings->no_pilot;
    const float error = exi_cut_refine(&cut, tolerance * level, piloted ? PILOT_ERROR : tolerance,
                                       piloted ? PILOT_SOURCES : most);
    add_lamps(query, live, &cut, direct);
    level += mean_of(&direct->lamps, live);
    /* Lights that are faint beside the rest need no pilot. */
    bool seemed_clear = false;
    if (piloted && cut.count > 0 && error > tolerance * level) {
        seemed_clear = run_pilot(query, live, &cut, &level, direct);
        exi_cut_refine(&cut, tolerance * level, 0, most);
        add_lamps(query, live, &cut, direct);
    }
    const exi_bearings before = direct->from;
    if (find_soft_light(query, live, &cut, 1, direct) || !seemed_clear)
        return;
    /* The pilot missed the fringe of a shadow, which a few rays would show as specks. Starting
     * again favours light over shadow, but only where both passes could have missed it. */
    direct->from = before;
    memset(&direct->soft, 0, sizeof direct->soft);
    for (uint32_t s = 0; s < cut.count; s++)
        cut.sources[s].doubt = exi_max(cut.sources[s].doubt, DOUBT_IN_PENUMBRA);
    exi_cut_refine(&cut, tolerance * level, 0, most);
    add_lamps(query, live, &cut, direct);
    find_soft_light(query, live, &cut, 2, direct);
}

void exi_direct_light(const exi_direct_query *query, exi_direct *direct)
{
    memset(direct, 0, sizeof *direct);
    const exi_lights *lights = query->lights;
    const float live = (float)exi_bundle_live_count(query->bundle);
    if (live == 0)
        return;
    for (uint32_t i = 0; i < lights->sun_count; i++)
        add_lamp(query, live, &lights->suns[i], AMBIENT_COVER * query->ambient, direct);
    const float level = AMBIENT_COVER * query->ambient + mean_of(&direct->sun, live);
    if (lights->count > 0)
        add_local_light(query, live, level, direct);
    if (lights->glare)
        add_glare(query, live, level + mean_of(&direct->lamps, live) + mean_of(&direct->soft, live),
                  direct);
}

uint64_t exi_lamp_visibility(const exi_direct_query *query, const exi_lamp *lamp,
                             float visible[EXI_LANES])
{
    const exi_punctual given = exi_punctual_of(exi_tracer_scene(query->tracer), lamp);
    const exi_punctual even = {given.position,   given.direction,        {1, 1, 1},
                               .cone_offset = 1, .radius = given.radius, .is_sun = given.is_sun};
    exi_light_sample sample;
    exi_sample_lamp(&even, query->bundle, &sample);
    exi_direct direct = {0};
    add_lamp(query, (float)exi_bundle_live_count(query->bundle), &even, 0, &direct);
    for (int i = 0; i < EXI_LANES; i++) {
        const float open = exi_sum(exi_lane(&sample.irradiance, i));
        visible[i] = open > 0 ? exi_min(exi_sum(exi_direct_total(&direct, i)) / open, 1) : 0;
    }
    return direct.rays;
}
