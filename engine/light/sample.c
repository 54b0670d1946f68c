#include "engine/light/sample.h"

#include "engine/light/polygon.h"

/* A triangle smaller than this share of its distance counts as a point. That errs by under 0.1 %,
 * where the exact formula would begin to lose its digits to cancellation. */
static const float POINT_LIKE = 0.06f;

/* A lamp that lies in a surface must not be shadowed by it, so its rays stop this share short. */
static const float LAMP_CLEARANCE = 1e-4f;

typedef struct emitter_lanes {
    exi_lanes3 corner[3], normal, radiance;
    float area[EXI_LANES], offset[EXI_LANES];
    float x[EXI_LANES],
        y[EXI_LANES]; /* in: a random pair. Out: where the sample lies, barycentric */
} emitter_lanes;

typedef struct beam_lanes {
    exi_lanes3 position, direction, intensity;
    float cone_scale[EXI_LANES], cone_offset[EXI_LANES], inverse_range[EXI_LANES];
} beam_lanes;

/* Weights on the unit vectors toward three corners, for a direction whose density follows the
 * irradiance to first order. A point that is uniform between vectors of length s has a density of
 * s cubed in solid angle, so each vector is stretched by about the cube root of its cosine. */
EXI_INLINE exi_vec3 direction_weights(exi_vec3 cosines, exi_vec2 random)
{
    exi_vec3 above = exi_max3(cosines, exi_v3(0, 0, 0));
    exi_vec3 stretch = exi_add_scaled(exi_v3(2, 2, 2), above, 3 / exi_max(exi_sum(above), 1e-20f));
    exi_vec2 at = exi_sample_triangle(random);
    exi_vec3 weights = exi_mul(exi_v3(1 - at.x - at.y, at.x, at.y), stretch);
    /* A direction under the horizon moves toward the corners that are above it. */
    float rise = exi_dot(weights, above), sink = rise - exi_dot(weights, cosines);
    float keep = sink > rise ? 0.5f * rise / sink : 1;
    return exi_mul(weights, exi_v3(cosines.x > 0 ? 1 : keep, cosines.y > 0 ? 1 : keep,
                                   cosines.z > 0 ? 1 : keep));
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

EXI_INLINE void shade_emitter(emitter_lanes *emitters, const exi_bundle *bundle, int i,
                              exi_light_sample *sample)
{
    exi_vec3 from = exi_lane(&bundle->position, i), normal = exi_lane(&bundle->normal, i);
    exi_vec3 facing = exi_lane(&emitters->normal, i);
    exi_vec3 a = exi_sub(exi_lane(&emitters->corner[0], i), from);
    exi_vec3 b = exi_sub(exi_lane(&emitters->corner[1], i), from);
    exi_vec3 c = exi_sub(exi_lane(&emitters->corner[2], i), from);
    float in_front = -exi_dot(a, facing);

    exi_vec3 centre = exi_scale(exi_add(a, exi_add(b, c)), 1.0f / 3);
    exi_vec3 ab = exi_sub(b, a), ac = exi_sub(c, a);
    float nearness = 1 / exi_max(exi_dot(centre, centre), 1e-20f);
    bool point_like =
        exi_max(exi_dot(ab, ab), exi_dot(ac, ac)) * nearness < POINT_LIKE * POINT_LIKE;
    float as_point = emitters->area[i] * nearness * (in_front * exi_dot(centre, normal) * nearness);

    exi_vec3 inverse =
        exi_v3(1 / exi_max(exi_length(a), 1e-20f), 1 / exi_max(exi_length(b), 1e-20f),
               1 / exi_max(exi_length(c), 1e-20f));
    a = exi_scale(a, inverse.x);
    b = exi_scale(b, inverse.y);
    c = exi_scale(c, inverse.z);
    float exact = exi_triangle_irradiance(a, b, c, normal);

    exi_vec3 cosines = exi_v3(exi_dot(a, normal), exi_dot(b, normal), exi_dot(c, normal));
    exi_vec3 w = direction_weights(cosines, (exi_vec2){emitters->x[i], emitters->y[i]});
    exi_vec3 direction = exi_add_scaled(exi_add_scaled(exi_scale(a, w.x), b, w.y), c, w.z);
    /* The ray meets the emitter at t = 1 / (w . inverse), and stops its offset in front. */
    float t = 1 / exi_max(exi_dot(w, inverse), 1e-20f);
    float reach = t * (1 - emitters->offset[i] / exi_max(in_front, 1e-20f));
    emitters->x[i] = w.y * inverse.y * t;
    emitters->y[i] = w.z * inverse.z * t;
    finish_lane(bundle, i, exi_lane(&emitters->radiance, i), point_like ? as_point : exact,
                direction, reach, sample);
}

EXI_WIDE static void shade_emitters(emitter_lanes *restrict emitters,
                                    const exi_bundle *restrict bundle,
                                    exi_light_sample *restrict sample)
{
#pragma omp simd
    for (int i = 0; i < EXI_LANES; i++)
        shade_emitter(emitters, bundle, i, sample);
}

EXI_INLINE void shade_beam(const beam_lanes *beams, const exi_bundle *bundle, int i,
                           exi_light_sample *sample)
{
    exi_vec3 to = exi_sub(exi_lane(&beams->position, i), exi_lane(&bundle->position, i));
    float distance = exi_max(exi_length(to), 1e-9f), inverse = 1 / distance;
    float falloff =
        exi_beam_falloff(beams->cone_scale[i], beams->cone_offset[i], beams->inverse_range[i],
                         -exi_dot(to, exi_lane(&beams->direction, i)) * inverse, distance);
    float cosine = exi_dot(to, exi_lane(&bundle->normal, i)) * inverse;
    finish_lane(bundle, i, exi_lane(&beams->intensity, i), falloff * cosine * inverse * inverse, to,
                1 - LAMP_CLEARANCE, sample);
}

EXI_WIDE static void shade_beams(const beam_lanes *restrict beams,
                                 const exi_bundle *restrict bundle,
                                 exi_light_sample *restrict sample)
{
#pragma omp simd
    for (int i = 0; i < EXI_LANES; i++)
        shade_beam(beams, bundle, i, sample);
}

void exi_sample_sun(const exi_beam *sun, const exi_bundle *bundle, exi_light_sample *sample)
{
    exi_vec3 toward = exi_scale(sun->direction, -1);
    for (int i = 0; i < EXI_LANES; i++)
        finish_lane(bundle, i, sun->intensity, exi_dot(toward, exi_lane(&bundle->normal, i)),
                    toward, FLT_MAX, sample);
}

/* Picks one light of a node for a lane. Returns one over the chance of that pick. */
static float pick(const exi_lights *lights, const exi_light_node *node, float *random,
                  const exi_light **light)
{
    double u = *random;
    float probability;
    *light = &lights->lights[exi_lights_pick(lights->intensity_before, node->first, node->count, &u,
                                             &probability)];
    *random = (float)u;
    return 1 / probability;
}

static void sample_beams(const exi_lights *lights, const exi_light_node *node,
                         const exi_bundle *bundle, uint64_t key, exi_light_sample *sample)
{
    beam_lanes lanes;
    for (int i = 0; i < EXI_LANES; i++) {
        const exi_light *light = &lights->lights[node->first];
        float random = exi_bundle_sample(bundle, i, key).x;
        float weight = node->count > 1 ? pick(lights, node, &random, &light) : 1;
        exi_set_lane(&lanes.position, i, light->beam.position);
        exi_set_lane(&lanes.direction, i, light->beam.direction);
        exi_set_lane(&lanes.intensity, i, exi_scale(light->beam.intensity, weight));
        lanes.cone_scale[i] = light->beam.cone_scale;
        lanes.cone_offset[i] = light->beam.cone_offset;
        lanes.inverse_range[i] = light->beam.inverse_range;
    }
    shade_beams(&lanes, bundle, sample);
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
                          const exi_vec2 piece[3], const emitter_lanes *lanes, int i,
                          exi_light_sample *sample)
{
    if (!emitter->textured || sample->shadow.reach[i] == 0)
        return;
    exi_vec2 at = exi_barycentric_2d(piece, (exi_vec2){lanes->x[i], lanes->y[i]});
    exi_set_lane(
        &sample->irradiance, i,
        exi_mul(exi_lane(&sample->irradiance, i), exi_scene_emission(scene, emitter->side, at)));
}

static void sample_emitter_group(const exi_scene *scene, const exi_lights *lights,
                                 const exi_source *source, const exi_bundle *bundle, uint64_t key,
                                 exi_light_sample *sample)
{
    emitter_lanes lanes;
    const exi_light *picked[EXI_LANES];
    for (int i = 0; i < EXI_LANES; i++) {
        exi_vec2 random = exi_bundle_sample(bundle, i, key);
        float weight = pick(lights, source->node, &random.x, &picked[i]);
        set_emitter(&lanes, i, &picked[i]->emitter, weight, random);
    }
    shade_emitters(&lanes, bundle, sample);
    for (int i = 0; i < EXI_LANES; i++)
        apply_texture(scene, &picked[i]->emitter, source->piece, &lanes, i, sample);
}

EXI_WIDE static void sample_piece(const exi_scene *scene, const exi_emitter *emitter,
                                  const exi_source *source, const exi_bundle *bundle, uint64_t key,
                                  exi_light_sample *sample)
{
    exi_emitter piece = *emitter;
    for (int corner = 0; corner < 3; corner++)
        piece.corner[corner] = exi_piece_corner(emitter, source->piece[corner]);
    piece.area *= source->share;
    emitter_lanes lanes;
#pragma omp simd
    for (int i = 0; i < EXI_LANES; i++)
        set_emitter(&lanes, i, &piece, 1, exi_bundle_sample(bundle, i, key));
    shade_emitters(&lanes, bundle, sample);
    for (int i = 0; emitter->textured && i < EXI_LANES; i++)
        apply_texture(scene, emitter, source->piece, &lanes, i, sample);
}

void exi_sample_source(const exi_scene *scene, const exi_lights *lights, const exi_source *source,
                       const exi_bundle *bundle, uint64_t key, exi_light_sample *sample)
{
    const exi_light *first = &lights->lights[source->node->first];
    key = exi_key(key, source->key);
    if (first->is_beam)
        sample_beams(lights, source->node, bundle, key, sample);
    else if (source->node->count > 1)
        sample_emitter_group(scene, lights, source, bundle, key, sample);
    else
        sample_piece(scene, &first->emitter, source, bundle, key, sample);
}
