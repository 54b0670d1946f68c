#include "engine/light/photon.h"

#include "base/random.h"
#include "engine/light/lamp.h"

#include <float.h>

static const uint32_t GOLDEN = 0x9e3779b9u;

static exi_cone cone_toward(const exi_sphere *target, exi_vec3 from)
{
    const exi_vec3 way = exi_sub(target->centre, from);
    const float sine2 = target->radius * target->radius / exi_dot(way, way);
    if (!(sine2 < 1))
        return (exi_cone){{0, 1, 0}, 2};
    return exi_cone_of(exi_normalize(way), sine2);
}

static exi_photon shoot(const exi_tracer *tracer, exi_vec3 origin, exi_vec3 direction,
                        exi_vec3 flux, uint64_t seed)
{
    const exi_hit hit = exi_sum(flux) > 0 ? exi_trace(tracer, origin, direction, FLT_MAX)
                                          : (exi_hit){.side = EXI_NONE};
    exi_photon photon = {exi_walk_start(exi_tracer_scene(tracer), hit, direction, seed), flux, 0};
    photon.walk.from_light = true;
    return photon;
}

static exi_photon from_emitter(const exi_tracer *tracer, const exi_emitter *emitter,
                               const exi_sphere *target, exi_vec2 aim, exi_vec2 place,
                               uint64_t seed)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    const exi_vec2 at = exi_sample_triangle(place);
    const exi_vec3 origin =
        exi_add_scaled(exi_emitter_point(emitter, at), emitter->normal, emitter->offset);
    const exi_vec3 radiance =
        emitter->textured ? exi_emitted_at(scene, emitter->side,
                                           exi_scene_locate(scene, emitter->side / 2, origin))
                          : emitter->radiance;
    const exi_cone toward = target ? cone_toward(target, origin) : (exi_cone){.depth = 2};
    exi_vec3 direction = exi_around(emitter->normal, sqrtf(1 - aim.x), aim.y);
    float spread = EXI_PI_F;
    if (toward.depth < 0.5f) {
        direction = exi_cone_direction(toward, aim);
        spread = 2 * EXI_PI_F * toward.depth * exi_max(exi_dot(direction, emitter->normal), 0);
    }
    return shoot(tracer, origin, direction, exi_scale(radiance, spread * emitter->area), seed);
}

static exi_photon from_punctual(const exi_tracer *tracer, const exi_punctual *punctual,
                                const exi_sphere *target, exi_vec2 aim, exi_vec2 place,
                                uint64_t seed)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    exi_cone out = {punctual->direction, 1 - punctual->cos_outer};
    if (target) {
        const exi_sphere widened = {target->centre, target->radius + punctual->radius};
        const exi_cone toward = cone_toward(&widened, punctual->position);
        out = toward.depth < out.depth ? toward : out;
    }
    const exi_vec3 direction = exi_cone_direction(out, aim);
    const float falloff = exi_punctual_falloff(punctual->cone_scale, punctual->cone_offset, 0,
                                               exi_dot(direction, punctual->direction), 0) *
                          exi_punctual_profile(punctual, direction);
    const exi_vec3 flux = exi_scale(punctual->intensity, falloff * 2 * EXI_PI_F * out.depth);
    const exi_vec3 origin = exi_add_scaled(
        punctual->position, exi_around(direction, sqrtf(1 - place.x), place.y), punctual->radius);
    exi_photon photon = shoot(tracer, origin, direction, flux, seed);
    const uint32_t side = photon.walk.hit.side;
    if (side != EXI_NONE) {
        /* A lamp that lies in a surface shines out of both its sides, and not onto it. */
        const exi_facet *facet = &scene->facets[side / 2];
        if (photon.walk.hit.t * fabsf(exi_dot(direction, facet->normal)) < facet->offset)
            photon = shoot(tracer,
                           exi_add_scaled(origin, exi_side_normal(scene, side), -2 * facet->offset),
                           direction, flux, seed);
    }
    photon.walk.distance += punctual->radius;
    photon.inverse_range = punctual->inverse_range;
    return photon;
}

exi_photon exi_photon_from_lights(const exi_tracer *tracer, const exi_lights *lights,
                                  uint32_t first, uint32_t light_count, const exi_sphere *target,
                                  uint32_t index, uint32_t count, uint64_t seed)
{
    const uint64_t own = exi_subseed(seed, index);
    double u = (index + (double)exi_fraction((uint32_t)own)) / count;
    float probability;
    const exi_light *light =
        &lights->lights[exi_pick(lights->flux_before, first, light_count, &u, &probability)];
    const exi_vec2 aim = {(float)u, exi_fraction((uint32_t)seed + index * GOLDEN)};
    const exi_vec2 place = exi_sample_2d(exi_subseed(seed, count), index);
    exi_photon photon = light->is_punctual
                            ? from_punctual(tracer, &light->punctual, target, aim, place, own)
                            : from_emitter(tracer, &light->emitter, target, aim, place, own);
    photon.flux = exi_scale(photon.flux, 1 / (probability * (float)count));
    return photon;
}

static exi_glare_sample sample_sun(const exi_punctual *sun, exi_vec2 aim)
{
    const exi_lamp_ray ray = exi_aim_at_lamp(sun, exi_v3(0, 0, 0), aim);
    return (exi_glare_sample){ray.direction, exi_scale(sun->intensity, ray.share)};
}

exi_photon exi_photon_from_afar(const exi_tracer *tracer, const exi_lights *lights, uint32_t sun,
                                const exi_sphere *target, uint32_t index, uint32_t count,
                                uint64_t seed)
{
    const uint64_t own = exi_subseed(seed, index);
    const exi_vec2 aim = exi_sample_2d(exi_subseed(seed, count), index);
    const exi_glare_sample light = sun < lights->sun_count ? sample_sun(&lights->suns[sun], aim)
                                                           : exi_sky_sample(lights->sky_image, aim);
    const float out = sqrtf(((float)index + exi_fraction((uint32_t)own)) / (float)count);
    const exi_vec3 across =
        exi_around(light.direction, 0, exi_fraction((uint32_t)seed + index * GOLDEN));
    const exi_vec3 origin =
        exi_add_scaled(exi_add_scaled(target->centre, across, out * target->radius),
                       light.direction, 1.01f * exi_tracer_scene(tracer)->extent);
    const float area = EXI_PI_F * target->radius * target->radius;
    return shoot(tracer, origin, exi_scale(light.direction, -1),
                 exi_scale(light.value, area / (float)count), own);
}

exi_photon_hit exi_photon_hit_of(const exi_photon *photon, float coverage)
{
    const exi_walk *walk = &photon->walk;
    if (walk->hit.side == EXI_NONE)
        return (exi_photon_hit){0};
    const float fade = exi_punctual_falloff(0, 1, photon->inverse_range, 1, walk->distance);
    return (exi_photon_hit){walk->hit.side, walk->hit.at,
                            exi_scale(exi_mul(photon->flux, walk->weight), fade * coverage)};
}
