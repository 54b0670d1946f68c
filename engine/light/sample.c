#include "engine/light/sample.h"

#include "engine/light/lamp.h"
#include "engine/light/polygon.h"

/* A triangle smaller than this share of its distance counts as a point. That errs by under 0.1 %,
 * where the exact formula would begin to lose its digits to cancellation. */
static const float POINT_LIKE = 0.06f;

typedef struct emitter_lanes {
    exi_lanes3 corner[3], normal, radiance;
    float area[EXI_LANES], offset[EXI_LANES];
    float x[EXI_LANES], y[EXI_LANES]; /* a random pair */
    float t[EXI_LANES];               /* out: where the shadow ray would meet the emitter */
} emitter_lanes;

typedef struct punctual_lanes {
    exi_lanes3 position, direction, intensity;
    float cone_scale[EXI_LANES], cone_offset[EXI_LANES], inverse_range[EXI_LANES];
} punctual_lanes;

/* Turns a direction that is under the horizon toward the highest corner, until it is as far above.
 */
EXI_INLINE exi_vec3 above_horizon(exi_vec3 direction, exi_vec3 a, exi_vec3 b, exi_vec3 c,
                                  exi_vec3 normal)
{
    exi_vec3 top = exi_select(exi_dot(a, normal) > exi_dot(b, normal), a, b);
    top = exi_select(exi_dot(top, normal) > exi_dot(c, normal), top, c);
    return exi_add_scaled(direction, top,
                          -2 * exi_min(exi_dot(direction, normal), 0) /
                              exi_max(exi_dot(top, normal), FLT_EPSILON));
}

EXI_INLINE void finish_lane(const exi_bundle *bundle, int i, exi_vec3 light, float amount,
                            exi_vec3 direction, float reach, exi_light_sample *sample)
{
    bool lit = (amount * bundle->live[i] > 0) & (reach > 0);
    exi_set_lane(&sample->irradiance, i, exi_scale(light, lit ? amount : 0));
    exi_set_lane(&sample->shadow.origin, i, exi_lane(&bundle->position, i));
    exi_set_lane(&sample->shadow.direction, i, exi_select(lit, direction, exi_v3(1, 1, 1)));

    sample->shadow.reach[i] = lit ? reach : 0;
}

/* Returns whether the emitter is too large to count as a point, which only `exact` can handle. */
EXI_INLINE int shade_emitter(emitter_lanes *emitters, const exi_bundle *bundle, int i, bool exact,
                             exi_light_sample *sample)
{
    exi_vec3 from = exi_lane(&bundle->position, i), normal = exi_lane(&bundle->normal, i);
    exi_vec3 facing = exi_lane(&emitters->normal, i);
    exi_vec3 a = exi_sub(exi_lane(&emitters->corner[0], i), from);
    exi_vec3 b = exi_sub(exi_lane(&emitters->corner[1], i), from);
    exi_vec3 c = exi_sub(exi_lane(&emitters->corner[2], i), from);
    exi_vec2 random = {emitters->x[i], emitters->y[i]}, at = exi_sample_triangle(random);
    float in_front = -exi_dot(a, facing);

    exi_vec3 centre = exi_scale(exi_add(a, exi_add(b, c)), 1.0f / 3);
    exi_vec3 ab = exi_sub(b, a), ac = exi_sub(c, a);
    float nearness = 1 / exi_max(exi_dot(centre, centre), 1e-20f);
    bool large = exi_max(exi_dot(ab, ab), exi_dot(ac, ac)) * nearness > POINT_LIKE * POINT_LIKE;
    float amount = emitters->area[i] * nearness * (in_front * exi_dot(centre, normal) * nearness);
    exi_vec3 direction = exi_barycentric(a, b, c, at.x, at.y);
    if (exact) {
        a = exi_normalize(a);
        b = exi_normalize(b);
        c = exi_normalize(c);
        amount = large ? exi_triangle_irradiance(a, b, c, normal) : amount;
        direction = exi_select(large, exi_triangle_direction(a, b, c, normal, random), direction);
    }
    direction = above_horizon(direction, a, b, c, normal);
    float slowness = 1 / exi_max(-exi_dot(direction, facing), 1e-20f);
    emitters->t[i] = in_front * slowness;
    /* The ray stops the emitter's offset in front of it. */
    finish_lane(bundle, i, exi_lane(&emitters->radiance, i), amount, direction,
                (in_front - emitters->offset[i]) * slowness, sample);

    return large;
}

EXI_WIDE static void shade_emitters(emitter_lanes *restrict emitters,
                                    const exi_bundle *restrict bundle,
                                    exi_light_sample *restrict sample)
{
    int large = 0;
#pragma omp simd reduction(| : large)
    for (int i = 0; i < EXI_LANES; i++)
        large |= shade_emitter(emitters, bundle, i, false, sample);
    if (!large)
        return;
#pragma omp simd
    for (int i = 0; i < EXI_LANES; i++)
        shade_emitter(emitters, bundle, i, true, sample);
}

EXI_INLINE void shade_punctual(const punctual_lanes *punctuals, const exi_bundle *bundle, int i,
                               exi_light_sample *sample)
{
    exi_vec3 to = exi_sub(exi_lane(&punctuals->position, i), exi_lane(&bundle->position, i));
    float distance = exi_max(exi_length(to), 1e-9f), inverse = 1 / distance;
    float falloff = exi_punctual_falloff(
        punctuals->cone_scale[i], punctuals->cone_offset[i], punctuals->inverse_range[i],
        -exi_dot(to, exi_lane(&punctuals->direction, i)) * inverse, distance);
    float cosine = exi_dot(to, exi_lane(&bundle->normal, i)) * inverse;
    finish_lane(bundle, i, exi_lane(&punctuals->intensity, i), falloff * cosine * inverse * inverse,
                to, 1 - EXI_LAMP_CLEARANCE, sample);
}

EXI_WIDE static void shade_punctuals(const punctual_lanes *restrict punctuals,
                                     const exi_bundle *restrict bundle,
                                     exi_light_sample *restrict sample)
{
#pragma omp simd
    for (int i = 0; i < EXI_LANES; i++)
        shade_punctual(punctuals, bundle, i, sample);
}

static void sample_sun(const exi_punctual *sun, const exi_bundle *bundle, exi_light_sample *sample)
{
    exi_vec3 toward = exi_scale(sun->direction, -1);
    for (int i = 0; i < EXI_LANES; i++)
        finish_lane(bundle, i, sun->intensity, exi_dot(toward, exi_lane(&bundle->normal, i)),
                    toward, FLT_MAX, sample);
}

void exi_sample_glare(const exi_lights *lights, const exi_bundle *bundle, uint32_t index,
                      uint32_t count, uint64_t seed, exi_light_sample *sample)
{
    const uint32_t golden = 0x9e3779b9u;
    for (int i = 0; i < EXI_LANES; i++) {
        const exi_vec2 jitter = exi_bundle_sample(bundle, i, seed + (uint32_t)(index * golden));
        const uint32_t row = (uint32_t)(((float)index + jitter.y) / (float)count * EXI_GLARE_SIDE);
        const exi_glare_sample *glare = &lights->glare[row % EXI_GLARE_SIDE * EXI_GLARE_SIDE +
                                                       (uint32_t)(jitter.x * EXI_GLARE_SIDE)];
        finish_lane(bundle, i, glare->value,
                    exi_dot(glare->direction, exi_lane(&bundle->normal, i)), glare->direction,
                    FLT_MAX, sample);
    }
}

/* Picks one light of a node for a lane. Returns one over the chance of that pick. */
static float pick(const exi_lights *lights, const exi_light_node *node, float *random,
                  const exi_light **light)
{
    double u = *random;
    float probability;
    *light = &lights->lights[exi_pick(lights->intensity_before, node->first, node->count, &u,
                                      &probability)];
    *random = (float)u;
    return 1 / probability;
}

EXI_INLINE void set_punctual(punctual_lanes *lanes, int i, const exi_punctual *punctual,
                             float weight)
{
    exi_set_lane(&lanes->position, i, punctual->position);
    exi_set_lane(&lanes->direction, i, punctual->direction);
    exi_set_lane(&lanes->intensity, i, exi_scale(punctual->intensity, weight));
    lanes->cone_scale[i] = punctual->cone_scale;
    lanes->cone_offset[i] = punctual->cone_offset;
    lanes->inverse_range[i] = punctual->inverse_range;
}

EXI_INLINE void shade_lane(const exi_punctual *lamp, exi_lamp_ray ray, const exi_bundle *bundle,
                           int i, exi_light_sample *sample)
{
    finish_lane(bundle, i, lamp->intensity,
                ray.share * exi_dot(ray.direction, exi_lane(&bundle->normal, i)),
                exi_scale(ray.direction, lamp->is_sun ? 1 : ray.distance),
                lamp->is_sun ? FLT_MAX : ray.reach, sample);
}

EXI_INLINE void shade_ball_lane(const exi_punctual *lamp, const exi_bundle *bundle, int i, float x,
                                float y, exi_light_sample *sample)
{
    shade_lane(lamp, exi_aim_at_ball(lamp, exi_lane(&bundle->position, i), (exi_vec2){x, y}),
               bundle, i, sample);
}

/* The two kinds are told apart out here, so that the loop has no branch. */
EXI_INLINE void shade_ball_as(exi_punctual lamp, bool sun, const exi_bundle *restrict bundle,
                              const exi_vec2 *restrict aims, exi_light_sample *restrict sample)
{
    float x[EXI_LANES], y[EXI_LANES];
    for (int i = 0; i < EXI_LANES; i++) {
        x[i] = aims[i].x;
        y[i] = aims[i].y;
    }
    lamp.is_sun = sun;
#pragma omp simd
    for (int i = 0; i < EXI_LANES; i++)
        shade_ball_lane(&lamp, bundle, i, x[i], y[i], sample);
}

EXI_WIDE static void shade_ball(const exi_punctual *lamp, const exi_bundle *restrict bundle,
                                const exi_vec2 *restrict aims, exi_light_sample *restrict sample)
{
    if (lamp->is_sun)
        shade_ball_as(*lamp, true, bundle, aims, sample);
    else
        shade_ball_as(*lamp, false, bundle, aims, sample);
}

void exi_sample_round(const exi_punctual *lamp, const exi_bundle *bundle, const exi_vec2 *aims,
                      exi_light_sample *sample)
{
    shade_ball(lamp, bundle, aims, sample);
    for (int i = 0; lamp->profile && i < EXI_LANES; i++) {
        const exi_vec3 out = exi_scale(exi_lane(&sample->shadow.direction, i), -1);
        const float share = sample->shadow.reach[i] > 0 ? exi_punctual_profile(lamp, out) : 0;
        exi_set_lane(&sample->irradiance, i, exi_scale(exi_lane(&sample->irradiance, i), share));
        sample->shadow.reach[i] = share > 0 ? sample->shadow.reach[i] : 0;
    }
}

void exi_sample_lamp(const exi_punctual *lamp, const exi_bundle *bundle, exi_light_sample *sample)
{
    if (lamp->is_sun) {
        sample_sun(lamp, bundle, sample);
        return;
    }
    if (lamp->profile) {
        exi_sample_round(lamp, bundle, (const exi_vec2[EXI_LANES]){{0, 0}}, sample);
        return;
    }
    punctual_lanes lanes;
    for (int i = 0; i < EXI_LANES; i++)
        set_punctual(&lanes, i, lamp, 1);
    shade_punctuals(&lanes, bundle, sample);
}

static void sample_lamp_group(const exi_lights *lights, const exi_light_node *node,
                              const exi_bundle *bundle, uint64_t seed, exi_light_sample *sample)
{
    punctual_lanes lanes;
    const exi_light *picked[EXI_LANES];
    exi_vec2 aims[EXI_LANES];
    float weights[EXI_LANES];
    for (int i = 0; i < EXI_LANES; i++) {
        aims[i] = exi_bundle_sample(bundle, i, seed);
        weights[i] = pick(lights, node, &aims[i].x, &picked[i]);
        set_punctual(&lanes, i, &picked[i]->punctual, weights[i]);
    }
    shade_punctuals(&lanes, bundle, sample);
    for (int i = 0; i < EXI_LANES; i++) {
        const exi_punctual *lamp = &picked[i]->punctual;
        if (lamp->radius == 0 && !lamp->profile)
            continue;
        exi_lamp_ray ray = exi_aim_at_lamp(lamp, exi_lane(&bundle->position, i), aims[i]);
        ray.share *= weights[i];
        shade_lane(lamp, ray, bundle, i, sample);
    }
}

/* A textured emitter is shaded as white, and coloured once the sample's place is known. */
EXI_INLINE void set_emitter(emitter_lanes *lanes, int i, const exi_emitter *emitter, float weight,
                            exi_vec2 random)
{
    exi_set_lane(&lanes->corner[0], i, emitter->corner[0]);
    exi_set_lane(&lanes->corner[1], i, emitter->corner[1]);
    exi_set_lane(&lanes->corner[2], i, emitter->corner[2]);
    exi_set_lane(&lanes->normal, i, emitter->normal);
    exi_set_lane(
        &lanes->radiance, i,
        exi_scale(exi_select(emitter->textured, exi_v3(1, 1, 1), emitter->radiance), weight));
    lanes->area[i] = emitter->area;
    lanes->offset[i] = emitter->offset;
    lanes->x[i] = random.x;
    lanes->y[i] = random.y;
}

static void apply_texture(const exi_scene *scene, const exi_emitter *emitter,
                          const emitter_lanes *lanes, int i, exi_light_sample *sample)
{
    const exi_packet *ray = &sample->shadow;
    if (!emitter->textured || ray->reach[i] == 0)
        return;
    exi_vec3 point =
        exi_add_scaled(exi_lane(&ray->origin, i), exi_lane(&ray->direction, i), lanes->t[i]);
    exi_vec3 radiance =
        exi_emitted_at(scene, emitter->side, exi_scene_locate(scene, emitter->side / 2, point));
    exi_set_lane(&sample->irradiance, i, exi_mul(exi_lane(&sample->irradiance, i), radiance));
}

static void sample_emitter_group(const exi_scene *scene, const exi_lights *lights,
                                 const exi_source *source, const exi_bundle *bundle, uint64_t seed,
                                 exi_light_sample *sample)
{
    emitter_lanes lanes;
    const exi_light *picked[EXI_LANES];
    for (int i = 0; i < EXI_LANES; i++) {
        exi_vec2 random = exi_bundle_sample(bundle, i, seed);
        float weight = pick(lights, source->node, &random.x, &picked[i]);
        set_emitter(&lanes, i, &picked[i]->emitter, weight, random);
    }
    shade_emitters(&lanes, bundle, sample);
    for (int i = 0; i < EXI_LANES; i++)
        apply_texture(scene, &picked[i]->emitter, &lanes, i, sample);
}

EXI_WIDE static void sample_piece(const exi_scene *scene, const exi_emitter *emitter,
                                  const exi_source *source, const exi_bundle *bundle, uint64_t seed,
                                  exi_light_sample *sample)
{
    exi_emitter piece = *emitter;
    for (int corner = 0; corner < 3; corner++)
        piece.corner[corner] = exi_emitter_point(emitter, source->piece[corner]);
    piece.area *= source->share;
    emitter_lanes lanes;
#pragma omp simd
    for (int i = 0; i < EXI_LANES; i++)
        set_emitter(&lanes, i, &piece, 1, exi_bundle_sample(bundle, i, seed));
    shade_emitters(&lanes, bundle, sample);
    for (int i = 0; emitter->textured && i < EXI_LANES; i++)
        apply_texture(scene, emitter, &lanes, i, sample);
}

void exi_sample_source(const exi_scene *scene, const exi_lights *lights, const exi_source *source,
                       const exi_bundle *bundle, uint64_t seed, exi_light_sample *sample)
{
    const exi_light *first = &lights->lights[source->node->first];
    seed = exi_subseed(seed, source->seed);
    if (exi_source_is_lamp(lights, source) && first->punctual.radius == 0)
        exi_sample_lamp(&first->punctual, bundle, sample);
    else if (first->is_punctual)
        sample_lamp_group(lights, source->node, bundle, seed, sample);
    else if (source->node->count > 1)
        sample_emitter_group(scene, lights, source, bundle, seed, sample);
    else
        sample_piece(scene, &first->emitter, source, bundle, seed, sample);
}
