#include "engine/radiosity/diffuse_source.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "engine/light/lamp.h"
#include "engine/light/polygon.h"

#include <float.h>
#include <string.h>

enum {
    LEAST_POINTS = 64,
    MOST_POINTS = 1 << 18,
    SEED_LIGHT = 102
};

typedef struct lighting {
    const exi_tracer *tracer;
    const exi_pieces *pieces;
    exi_terms *terms;
    exi_lights lights;
    exi_light *lamps; /* those that are no patch: points, spots, and emitters that do not cast */
    uint32_t lamp_count, points;
    bool sample_sky;
    exi_job *job;
} lighting;

/* Irradiance from a light that gives `light` head on, if nothing is in the way. */
static exi_vec3 arriving(const lighting *l, const exi_patch_point *spot, exi_vec3 direction,
                         float reach, exi_vec3 light, uint64_t *rays)
{
    const float cosine = exi_dot(direction, spot->normal);
    if (!(cosine > 0 && exi_sum(light) > 0))
        return exi_v3(0, 0, 0);
    ++*rays;
    const bool blocked = exi_occluded(l->tracer, spot->position, direction, reach);
    return exi_scale(light, blocked ? 0 : cosine);
}

static exi_vec3 from_lamp(const lighting *l, const exi_patch_point *spot, const exi_punctual *lamp,
                          exi_vec2 random, uint64_t *rays)
{
    const exi_lamp_ray ray = exi_aim_at_lamp(lamp, spot->position, random);
    return arriving(l, spot, ray.direction, exi_min(ray.distance * ray.reach, FLT_MAX),
                    exi_scale(lamp->intensity, ray.share), rays);
}

static exi_vec3 from_emitter(const lighting *l, const exi_patch_point *spot,
                             const exi_emitter *emitter, exi_vec2 random, uint64_t *rays)
{
    exi_vec3 corners[3];
    for (int i = 0; i < 3; i++)
        corners[i] = exi_normalize(exi_sub(emitter->corner[i], spot->position));
    const exi_vec2 at = exi_sample_triangle(random);
    const exi_vec3 way = exi_sub(exi_emitter_point(emitter, at), spot->position);
    const float in_front = -exi_dot(way, emitter->normal);
    if (!(in_front > emitter->offset))
        return exi_v3(0, 0, 0);
    ++*rays;
    if (exi_occluded(l->tracer, spot->position, way, 1 - emitter->offset / in_front))
        return exi_v3(0, 0, 0);
    return exi_scale(
        emitter->radiance,
        exi_max(exi_triangle_irradiance(corners[0], corners[1], corners[2], spot->normal), 0));
}

static exi_vec3 from_lamps(const lighting *l, const exi_patch_point *spot, exi_vec2 random,
                           uint64_t *rays)
{
    exi_vec3 sum = {0, 0, 0};
    for (uint32_t i = 0; i < l->lights.sun_count; i++)
        sum = exi_add(sum, from_lamp(l, spot, &l->lights.suns[i], random, rays));
    for (const exi_light *light = l->lamps; light < l->lamps + l->lamp_count; light++)
        sum =
            exi_add(sum, light->is_punctual ? from_lamp(l, spot, &light->punctual, random, rays)
                                            : from_emitter(l, spot, &light->emitter, random, rays));
    return sum;
}

static exi_vec3 from_sky(const lighting *l, const exi_patch_point *spot, exi_vec2 random,
                         uint64_t *rays)
{
    const exi_scene *scene = l->pieces->scene;
    const exi_sky *image = scene->sky_image;
    const float cosine = sqrtf(1 - random.x);
    const exi_vec3 direction = exi_around(spot->normal, cosine, random.y);
    const exi_vec3 dome = image ? exi_sky_dome(image, direction) : scene->sky;
    exi_vec3 sum = arriving(l, spot, direction, FLT_MAX, exi_scale(dome, EXI_PI_F / cosine), rays);
    if (image && image->glare > 0) {
        const exi_glare_sample glare = exi_sky_sample(image, random);
        sum = exi_add(sum, arriving(l, spot, glare.direction, FLT_MAX, glare.value, rays));
    }
    return sum;
}

static void add_to(double *sums, exi_vec3 value)
{
    for (int c = 0; c < EXI_CHANNELS; c++)
        sums[c] += exi_axis(value, c);
}

static bool light_patches(void *context, exi_range range)
{
    const lighting *l = context;
    const exi_scene *scene = l->pieces->scene;
    uint64_t rays = 0;
    for (size_t i = range.begin; i < range.end; i++) {
        const uint64_t seed = exi_subseed(exi_subseed(l->job->seed, SEED_LIGHT), i);
        double albedo[EXI_CHANNELS] = {0}, radiance[EXI_CHANNELS] = {0}, direct[EXI_CHANNELS] = {0};
        for (uint32_t k = 0; k < l->points && l->pieces->area[i] > 0; k++) {
            const exi_patch_point spot =
                exi_pieces_spot(l->pieces, (uint32_t)i, k, l->points, seed);
            add_to(albedo, exi_scene_albedo(scene, spot.place.side / 2, spot.place.at));
            add_to(radiance, exi_scene_emission(scene, spot.place.side, spot.place.at));
            add_to(direct, from_lamps(l, &spot, exi_sample_2d(exi_subseed(seed, 1), k), &rays));
            if (l->sample_sky)
                add_to(direct, from_sky(l, &spot, exi_sample_2d(exi_subseed(seed, 0), k), &rays));
        }
        for (size_t c = 0; c < EXI_CHANNELS; c++) {
            l->terms->p[EXI_CHANNELS * i + c] = albedo[c] / l->points;
            l->terms->emitted[EXI_CHANNELS * i + c] = EXI_PI * radiance[c] / l->points;
            l->terms->direct[EXI_CHANNELS * i + c] = direct[c] / l->points;
        }
    }
    exi_job_count_rays(l->job, rays);
    return true;
}

static exi_status find_lamps(lighting *l)
{
    const exi_status status = exi_lights_build(l->pieces->scene, l->job, &l->lights);
    if (status != EXI_OK)
        return status;
    l->lamps = exi_alloc(l->lights.count, sizeof *l->lamps);
    if (!l->lamps)
        return exi_fail_memory(l->job->error);
    for (uint32_t i = 0; i < l->lights.count; i++)
        if (l->lights.lights[i].is_punctual ||
            !exi_scene_casts(l->pieces->scene, l->lights.lights[i].emitter.side / 2))
            l->lamps[l->lamp_count++] = l->lights.lights[i];
    return EXI_OK;
}

exi_status exi_diffuse_source(const exi_tracer *tracer, const exi_pieces *pieces, uint32_t rows,
                              double points, bool with_sky, exi_job *job, exi_terms *terms)
{
    if (!exi_terms_create(rows, terms))
        return exi_fail_memory(job->error);
    memcpy(terms->areas, pieces->area, rows * sizeof *terms->areas);
    lighting l = {tracer,
                  pieces,
                  terms,
                  .points = (uint32_t)fmin(fmax(points / rows, LEAST_POINTS), MOST_POINTS),
                  .sample_sky = with_sky,
                  .job = job};
    exi_status status = find_lamps(&l);
    if (status == EXI_OK)
        status = exi_parallel(job, rows, rows / 512 + 1, light_patches, &l);
    exi_lights_free(&l.lights);
    free(l.lamps);
    return status;
}
