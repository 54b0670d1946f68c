/* Collecting a scene's light sources. */
#include "engine/light/lights.h"

#include "base/memory.h"
#include "base/random.h"
#include "engine/light/emitters.h"
#include "engine/light/tree.h"
#include "engine/material/bsdf.h"

#include <string.h>

/* The narrowest fade at a spot's edge, in cosine: a few steps of a float near 1. */
static const float SHARPEST_CONE = 1e-6f;

exi_vec3 exi_emitted_at(const exi_scene *scene, uint32_t side, exi_vec2 at)
{
    return exi_scale(exi_scene_emission(scene, side, at), exi_coverage_at(scene, side / 2, at));
}

exi_punctual exi_punctual_of(const exi_scene *scene, const exi_lamp *lamp)
{
    exi_punctual punctual = {.position = exi_scene_local(scene, lamp->position),
                             .direction = exi_direction(lamp->direction),
                             .intensity = exi_load3(lamp->intensity),
                             .cone_offset = 1,
                             .cos_outer = -1,
                             .inverse_range = lamp->range > 0 ? 1 / lamp->range : 0,
                             .radius =
                                 lamp->kind == EXI_LAMP_SUN ? sinf(lamp->angle / 2) : lamp->radius,
                             .profile = lamp->profile,
                             .up = exi_direction(lamp->up),
                             .is_sun = lamp->kind == EXI_LAMP_SUN};
    if (lamp->profile)
        punctual.intensity = exi_scale(punctual.intensity, lamp->profile->peak);
    else if (lamp->kind == EXI_LAMP_POINT)
        punctual.direction = exi_v3(0, -1, 0);
    if (lamp->kind == EXI_LAMP_SPOT) {
        punctual.cos_outer = exi_min(cosf(lamp->outer_angle), 1 - SHARPEST_CONE);
        punctual.cone_scale =
            1 / exi_max(cosf(lamp->inner_angle) - punctual.cos_outer, SHARPEST_CONE);
        punctual.cone_offset = -punctual.cos_outer * punctual.cone_scale;
    }
    return punctual;
}

float exi_light_intensity(const exi_light *light)
{
    return light->is_punctual ? exi_sum(light->punctual.intensity)
                              : exi_sum(light->emitter.radiance) * light->emitter.area;
}

/* For a spot this is an upper bound: it ignores the fade. */
static double light_flux(const exi_light *light)
{
    double solid_angle = light->is_punctual ? 2 * EXI_PI * (1 - light->punctual.cos_outer) : EXI_PI;
    return exi_light_intensity(light) * solid_angle;
}

static bool is_in(const char *own, const char *group)
{
    return !group || strcmp(own, group) == 0;
}

static void add_lamps(const exi_scene *scene, const char *group, exi_lights *lights)
{
    for (uint32_t i = 0; i < scene->lamp_count; i++) {
        exi_punctual punctual = exi_punctual_of(scene, &scene->lamps[i]);
        if (exi_sum(punctual.intensity) == 0 || !is_in(scene->lamps[i].group, group))
            continue;
        if (scene->lamps[i].kind == EXI_LAMP_SUN)
            lights->suns[lights->sun_count++] = punctual;
        else
            lights->lights[lights->count++] =
                (exi_light){.is_punctual = true, .punctual = punctual};
    }
}

static exi_status allocate(size_t room, size_t suns, exi_job *job, exi_lights *lights)
{
    *lights = (exi_lights){.lights = exi_alloc(room, sizeof *lights->lights),
                           .intensity_before = exi_alloc_zero(room + 1, sizeof(double)),
                           .flux_before = exi_alloc_zero(room + 1, sizeof(double)),
                           .nodes = exi_alloc(2 * room, sizeof *lights->nodes),
                           .suns = exi_alloc(suns, sizeof *lights->suns)};
    if (lights->lights && lights->intensity_before && lights->flux_before && lights->nodes &&
        lights->suns)
        return EXI_OK;
    exi_lights_free(lights);
    return exi_fail_memory(job->error);
}

static void arrange(exi_lights *lights, uint32_t emitters)
{
    uint32_t node_count = 0;
    if (emitters > 0)
        lights->roots[lights->root_count++] =
            exi_light_tree_build(lights, 0, emitters, &node_count);
    if (lights->count > emitters)
        lights->roots[lights->root_count++] =
            exi_light_tree_build(lights, emitters, lights->count - emitters, &node_count);
    for (uint32_t i = 0; i < lights->count; i++) {
        const exi_light *light = &lights->lights[i];
        lights->intensity_before[i + 1] = lights->intensity_before[i] + exi_light_intensity(light);
        lights->flux_before[i + 1] = lights->flux_before[i] + light_flux(light);
    }
}

static bool add_sky(const exi_scene *scene, exi_lights *lights)
{
    lights->sky_image = scene->sky_image;
    lights->sky = scene->sky_image ? exi_v3(1, 1, 1) : scene->sky;
    if (!scene->sky_image || !(scene->sky_image->glare > 0))
        return true;
    lights->glare = exi_alloc((size_t)EXI_GLARE_SIDE * EXI_GLARE_SIDE, sizeof *lights->glare);
    for (uint32_t y = 0, i = 0; lights->glare && y < EXI_GLARE_SIDE; y++) {
        for (uint32_t x = 0; x < EXI_GLARE_SIDE; x++, i++) {
            const exi_vec2 jitter = exi_sample_2d(0, i);
            lights->glare[i] = exi_sky_sample(scene->sky_image,
                                              (exi_vec2){((float)x + jitter.x) / EXI_GLARE_SIDE,
                                                         ((float)y + jitter.y) / EXI_GLARE_SIDE});
        }
    }
    return lights->glare;
}

exi_status exi_lights_build(const exi_scene *scene, exi_job *job, exi_lights *lights)
{
    return exi_lights_of_group(scene, NULL, job, lights);
}

exi_status exi_lights_of_group(const exi_scene *scene, const char *group, exi_job *job,
                               exi_lights *lights)
{
    exi_emitter *emitters;
    size_t count;
    *lights = (exi_lights){0};
    const exi_status status =
        exi_find_emitters(scene, group, &emitters, &count)
            ? allocate(count + scene->lamp_count, scene->lamp_count, job, lights)
            : exi_fail_memory(job->error);
    for (; status == EXI_OK && lights->count < count; lights->count++)
        lights->lights[lights->count] = (exi_light){.emitter = emitters[lights->count]};
    free(emitters);
    if (status != EXI_OK)
        return status;
    add_lamps(scene, group, lights);
    arrange(lights, (uint32_t)count);
    if (!is_in(EXI_SKY_GROUP, group) || add_sky(scene, lights))
        return EXI_OK;
    exi_lights_free(lights);
    return exi_fail_memory(job->error);
}

exi_status exi_lights_from_emitters(const exi_emitter *emitters, uint32_t count, exi_job *job,
                                    exi_lights *lights)
{
    exi_status status = allocate(count, 0, job, lights);
    if (status != EXI_OK)
        return status;
    for (; lights->count < count; lights->count++)
        lights->lights[lights->count] = (exi_light){.emitter = emitters[lights->count]};
    arrange(lights, count);
    return EXI_OK;
}

void exi_lights_free(exi_lights *lights)
{
    free(lights->lights);
    free(lights->intensity_before);
    free(lights->flux_before);
    free(lights->nodes);
    free(lights->suns);
    free(lights->glare);
    *lights = (exi_lights){0};
}
