/* The source term: direct irradiance on each patch.
 *
 * Shadow rays from a patch's sample points serve nearly everywhere. They fail where much light
 * falls on a small part of a patch: beside a lamp, or in a narrow beam. Photons shot from the
 * lights are exact just there, so a patch that catches many takes its light from them instead. */
#include "engine/radiosity/radiosity.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "engine/light/photon.h"

enum {
    PATCHES_A_TASK = 64,
    PHOTONS_A_TASK = 1024,
    PHOTONS_A_PATCH = 2,
    FEWEST_PHOTONS = 16384
};

/* Photons take over gradually between these counts, in each of two volleys. */
static const float FEW_PHOTONS = 16, MANY_PHOTONS = 48;

typedef struct landing {
    uint32_t patch; /* or EXI_NONE */
    exi_vec3 flux;
} landing;

/* What two independent volleys of photons brought to a patch. */
typedef struct catch_record {
    exi_vec3 flux[2];
    uint32_t count[2];
} catch_record;

typedef struct lighting {
    const exi_tracer *tracer;
    const exi_lights *lights;
    const exi_patches *patches;
    const exi_patch_guide *guides;
    const exi_direct_settings *settings;
    uint64_t key;
    exi_job *job;
    exi_patch_light *light;
    uint32_t volley; /* photons in each */
    landing *landings;
    catch_record *caught;
} lighting;

static bool shoot_photons(void *context, exi_range range)
{
    const lighting *l = context;
    for (size_t i = range.begin; i < range.end; i++) {
        exi_photon photon = exi_photon_shoot(l->tracer, l->lights, (uint32_t)(i % l->volley),
                                             l->volley, exi_key(~l->key, i / l->volley));
        bool landed = photon.hit.side != EXI_NONE && exi_sum(photon.flux) > 0;
        l->landings[i] =
            (landing){landed ? exi_patch_at(l->patches, photon.hit.side, photon.hit.at) : EXI_NONE,
                      photon.flux};
    }
    exi_job_count_rays(l->job, range.end - range.begin);
    return true;
}

static exi_status catch_photons(lighting *l)
{
    const uint32_t patches = l->patches->count;
    l->volley = l->lights->count ? FEWEST_PHOTONS + PHOTONS_A_PATCH * patches / 2 : 0;
    const size_t count = 2 * (size_t)l->volley;
    l->caught = exi_alloc_zero(patches, sizeof *l->caught);
    l->landings = exi_alloc(count, sizeof *l->landings);
    exi_status status = l->caught && l->landings
                            ? exi_parallel_quiet(l->job, count, PHOTONS_A_TASK, shoot_photons, l)
                            : exi_fail_memory(l->job->error);
    for (size_t i = 0; status == EXI_OK && i < count; i++) {
        if (l->landings[i].patch == EXI_NONE)
            continue;
        catch_record *caught = &l->caught[l->landings[i].patch];
        const int volley = i >= l->volley;
        caught->flux[volley] = exi_add(caught->flux[volley], l->landings[i].flux);
        caught->count[volley]++;
    }
    free(l->landings);
    return status;
}

/* Each volley is weighed by the other's count, so that the choice cannot bias the result. */
static exi_vec3 blend_with_photons(exi_vec3 sampled, const catch_record *caught, double area)
{
    exi_vec3 sum = exi_v3(0, 0, 0);
    for (int volley = 0; volley < 2; volley++) {
        float weight = exi_clamp(
            ((float)caught->count[1 - volley] - FEW_PHOTONS) / (MANY_PHOTONS - FEW_PHOTONS), 0, 1);
        exi_vec3 shot = exi_scale(caught->flux[volley], weight * (float)(1 / area));
        sum = exi_add(sum, exi_add_scaled(shot, sampled, 1 - weight));
    }
    return exi_scale(sum, 0.5f);
}

static exi_patch_light light_patch(const lighting *l, uint32_t patch, uint64_t *rays)
{
    const exi_scene *scene = exi_tracer_scene(l->tracer);
    const exi_patches *patches = l->patches;
    const uint64_t key = exi_key(l->key, patch);
    exi_bundle bundle;
    exi_surface_point points[EXI_LANES];
    exi_patch_sample(scene, patches, patch, key, &bundle, points);
    exi_direct direct;
    const float ambient = l->guides ? l->guides[patches->parent[patch]].ambient : 0;
    exi_direct_light(
        &(exi_direct_query){l->tracer, l->lights, l->settings, &bundle, NULL, ambient, key},
        &direct);
    *rays += direct.rays;

    const float share = 1.0f / EXI_LANES;
    exi_patch_light light = {0};
    exi_vec3 sun = exi_v3(0, 0, 0), local = sun;
    float squared = 0;
    for (int i = 0; i < EXI_LANES; i++) {
        exi_vec3 near = exi_add(exi_lane(&direct.lamps, i), exi_lane(&direct.soft, i));
        float level = exi_sum(near) + exi_sum(exi_lane(&direct.sun, i));
        sun = exi_add_scaled(sun, exi_lane(&direct.sun, i), share);
        local = exi_add_scaled(local, near, share);
        squared += level * level * share;
        light.albedo = exi_add_scaled(
            light.albedo, exi_scene_albedo(scene, points[i].side / 2, points[i].at), share);
        light.front += points[i].side % 2 ? 0 : share;
    }
    const float sampled = exi_sum(sun) + exi_sum(local);
    local = blend_with_photons(local, &l->caught[patch], patches->area[patch]);
    light.local = exi_sum(local);
    light.direct = exi_add(sun, local);
    /* Light that the points missed is concentrated somewhere between them. */
    light.contrast = sqrtf(exi_max(squared - sampled * sampled, 0)) +
                     exi_max(exi_sum(light.direct) - sampled, 0);
    return light;
}

static bool light_patches(void *context, exi_range range)
{
    const lighting *l = context;
    uint64_t rays = 0;
    for (size_t patch = range.begin; patch < range.end; patch++)
        if (l->patches->area[patch] > 0)
            l->light[patch] = light_patch(l, (uint32_t)patch, &rays);
    exi_job_count_rays(l->job, rays);
    return true;
}

exi_status exi_radiosity_light(const exi_tracer *tracer, const exi_lights *lights,
                               const exi_patches *patches, const exi_patch_guide *guides,
                               const exi_direct_settings *settings, uint64_t key, exi_job *job,
                               exi_patch_light **light)
{
    *light = exi_alloc_zero(patches->count, sizeof **light);
    if (!*light)
        return exi_fail_memory(job->error);
    lighting l = {tracer, lights, patches, guides, settings, key, job, .light = *light};
    exi_status status = catch_photons(&l);
    if (status == EXI_OK)
        status = exi_parallel(job, patches->count, PATCHES_A_TASK, light_patches, &l);
    free(l.caught);
    return status;
}
