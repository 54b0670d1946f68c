#include "engine/light/photon.h"

#include "base/random.h"

#include <float.h>

static exi_photon from_emitter(const exi_tracer *tracer, const exi_emitter *emitter, exi_vec2 aim,
                               exi_vec2 place)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    exi_vec2 at = exi_sample_triangle(place);
    exi_vec3 origin =
        exi_add_scaled(exi_emitter_point(emitter, at), emitter->normal, emitter->offset);
    exi_vec3 radiance =
        emitter->textured ? exi_scene_emission(scene, emitter->side, at) : emitter->radiance;
    exi_photon photon = {.direction = exi_around(emitter->normal, sqrtf(1 - aim.x), aim.y),
                         .flux = exi_scale(radiance, EXI_PI_F * emitter->area)};
    photon.hit = exi_trace(tracer, origin, photon.direction, FLT_MAX);
    return photon;
}

static exi_photon from_beam(const exi_tracer *tracer, const exi_beam *beam, exi_vec2 aim)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    float cosine = 1 - aim.x * (1 - beam->cos_outer);
    exi_photon photon = {.direction = exi_around(beam->direction, cosine, aim.y)};
    photon.hit = exi_trace(tracer, beam->position, photon.direction, FLT_MAX);
    if (photon.hit.side == EXI_NONE)
        return photon;
    /* A lamp that lies in a surface shines out of both its sides, and not onto it. */
    const exi_facet *facet = &scene->facets[photon.hit.side / 2];
    if (photon.hit.t * fabsf(exi_dot(photon.direction, facet->normal)) < facet->offset) {
        exi_vec3 beyond = exi_add_scaled(beam->position, exi_side_normal(scene, photon.hit.side),
                                         -2 * facet->offset);
        photon.hit = exi_trace(tracer, beyond, photon.direction, FLT_MAX);
        if (photon.hit.side == EXI_NONE)
            return photon;
    }
    float falloff = exi_beam_falloff(beam->cone_scale, beam->cone_offset, beam->inverse_range,
                                     cosine, photon.hit.t);
    photon.flux = exi_scale(beam->intensity, falloff * 2 * EXI_PI_F * (1 - beam->cos_outer));
    return photon;
}

exi_photon exi_photon_shoot(const exi_tracer *tracer, const exi_lights *lights, uint32_t index,
                            uint32_t count, uint64_t key)
{
    double u = (index + (double)exi_fraction((uint32_t)exi_key(key, index))) / count;
    float probability;
    const exi_light *light =
        &lights->lights[exi_pick(lights->flux_before, 0, lights->count, &u, &probability)];
    const uint32_t golden = 0x9e3779b9u;
    exi_vec2 aim = {(float)u, exi_fraction((uint32_t)key + index * golden)};
    exi_photon photon = light->is_beam ? from_beam(tracer, &light->beam, aim)
                                       : from_emitter(tracer, &light->emitter, aim,
                                                      exi_sample_2d(exi_key(key, count), index));
    photon.flux = exi_scale(photon.flux, 1 / (probability * (float)count));
    return photon;
}
