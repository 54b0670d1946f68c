/* The radiosity pass from end to end. */
#include "engine/radiosity/radiosity.h"

#include "base/memory.h"
#include "engine/factors/cache.h"
#include "engine/factors/hemicube.h"
#include "engine/factors/rays.h"
#include "engine/material/hash.h"
#include "engine/radiosity/plan.h"
#include "engine/radiosity/secondary.h"
#include "engine/radiosity/solve.h"
#include "engine/radiosity/source.h"

#include <exitance/bake.h>

enum {
    SURVEY_STRATA = 2,
    SURVEY_PHOTONS = 30000,
    FINE_GROUPS = 8,
    HEMICUBE_PIXELS_A_STRATUM = 6, /* its resolution, for each step of settings.strata */
    SECONDARY_PHOTON_SHARE =
        6 /* the secondary emitters get one photon for this many that the lights get */
};

/* Walls and gaps add patches to those planned; the plan leaves them this share of the budget. */
static const double LEFT_FOR_CONTACTS = 0.1;

/* The survey only has to tell bright from dim. */
static const double SURVEY_TOLERANCE = 1e-2;
static const exi_direct_settings SURVEY_DIRECT = {
    .tolerance = 0.2f, .most_rays = 10, .no_pilot = true};

/* Subseeds that set the random numbers of each step apart. */
enum {
    SEED_SURVEY = 1,
    SEED_LIGHT,
    SEED_SECONDARY,
    SEED_FACTORS
};

void exi_patch_system_free(exi_patch_system *system)
{
    exi_patches_free(&system->patches);
    exi_factors_free(&system->factors);
}

/* Patches that matter little get fewer rays. `guides` is by parent, or NULL for all alike. */
static exi_status find_factors(const exi_tracer *tracer, uint8_t strata,
                               const exi_patch_guide *guides, uint64_t seed, exi_job *job,
                               exi_patch_system *system)
{
    uint8_t *of_patch = exi_alloc(system->patches.count, sizeof *of_patch);
    if (!of_patch)
        return exi_fail_memory(job->error);
    for (uint32_t i = 0; i < system->patches.count; i++) {
        float share =
            guides ? exi_min(sqrtf(sqrtf(guides[system->patches.parent[i]].weight)), 1.5f) : 1;
        of_patch[i] = (uint8_t)exi_max(roundf((float)strata * share), 1);
    }
    exi_status status =
        exi_factors_by_rays(tracer, &system->patches, of_patch, seed, job, &system->factors);
    free(of_patch);
    return status;
}

/* The direct light and the caustics of one set of lights. The caller frees `*light`. */
static exi_status shine(const exi_tracer *tracer, const exi_lights *lights,
                        const exi_patch_guide *guides, const exi_direct_settings *settings,
                        uint32_t photons, uint64_t seed, exi_job *job, exi_radiosity *r,
                        exi_patch_light **light)
{
    const size_t before = r->caustics.count;
    exi_status status =
        exi_radiosity_light(tracer, lights, r->patches, guides, settings, seed, job, light);
    if (status == EXI_OK)
        status =
            exi_caustics_trace(tracer, lights, photons, exi_subseed(seed, 0), job, &r->caustics);
    if (status == EXI_OK && r->caustics.count > before)
        exi_radiosity_land(tracer, r->patches, r->caustics.hits + before,
                           r->caustics.count - before, *light);
    return status;
}

exi_status exi_survey_system(const exi_tracer *tracer, uint32_t patches, exi_job *job,
                             exi_patch_system *system)
{
    *system = (exi_patch_system){0};
    exi_job_span(job, 0, 0.5);
    exi_status status = exi_patches_uniform(tracer, patches, job, &system->patches);
    exi_job_span(job, 0.5, 0.75);
    if (status == EXI_OK)
        status = find_factors(tracer, SURVEY_STRATA, NULL, SEED_SURVEY, job, system);
    exi_job_span(job, 0.75, 1);
    return status;
}

exi_status exi_radiosity_survey(const exi_tracer *tracer, const exi_lights *lights,
                                const exi_patch_system *system, exi_job *job, exi_radiosity *survey)
{
    *survey = (exi_radiosity){.patches = &system->patches, .factors = &system->factors};
    exi_status status = shine(tracer, lights, NULL, &SURVEY_DIRECT, SURVEY_PHOTONS, SEED_SURVEY,
                              job, survey, &survey->light);
    if (status != EXI_OK)
        return status;
    return exi_radiosity_solve(exi_tracer_scene(tracer), lights->sky,
                               exi_solver_find("gauss-seidel"), SURVEY_TOLERANCE, job, survey);
}

typedef struct plan {
    uint32_t *parts;
    exi_patch_guide *guides; /* NULL if the patches are the faces */
} plan;

/* With `neutral`, plans as if every surface were evenly lit and grey. */
static exi_status make_plan(const exi_radiosity *survey, uint32_t budget, bool neutral,
                            exi_job *job, plan *made)
{
    *made = (plan){0};
    if (budget == EXI_PATCHES_FACES)
        return EXI_OK;
    const uint32_t count = survey->patches->count;
    exi_radiosity seen = *survey;
    exi_patch_light *even = neutral ? exi_alloc(count, sizeof *even) : NULL;
    for (uint32_t i = 0; even && i < count; i++)
        even[i] = (exi_patch_light){
            .albedo = {0.5f, 0.5f, 0.5f}, .irradiance = {1, 1, 1}, .front = survey->light[i].front};
    seen.light = neutral ? even : survey->light;
    *made = (plan){exi_alloc(count, sizeof *made->parts), exi_alloc(count, sizeof *made->guides)};
    exi_status status =
        made->parts && made->guides && seen.light
            ? exi_radiosity_plan(&seen, (uint32_t)(budget * (1 - LEFT_FOR_CONTACTS)), job,
                                 made->parts, made->guides)
            : exi_fail_memory(job->error);
    free(even);
    return status;
}

static bool can_use_hemicube(const exi_tracer *tracer, const exi_radiosity_settings *settings,
                             exi_job *job)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    if (settings->method != EXI_FACTORS_HEMICUBE)
        return false;
    if (!exi_tracer_lobes(tracer) && !scene->sky_image)
        return true;
    exi_job_warn(job,
                 "%s: form factors come from rays, because a hemicube cannot follow mirrors, "
                 "glass, cut-outs or a sky image",
                 scene->name);
    return false;
}

static exi_status recall_or_find_factors(const exi_tracer *tracer,
                                         const exi_radiosity_settings *settings,
                                         const exi_patch_guide *guides, exi_job *job,
                                         exi_patch_system *system)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    const bool hemicube = can_use_hemicube(tracer, settings, job);
    const uint64_t random = exi_subseed(job->seed, SEED_FACTORS),
                   choices[] = {hemicube, settings->strata, random};
    uint64_t hash = exi_hash(0, system->patches.nodes,
                             system->patches.node_count * sizeof *system->patches.nodes);
    job->hash = exi_hash(exi_subseed(job->hash, hash), choices, sizeof choices);
    if (settings->cache)
        hash = exi_hash_optics(exi_hash_geometry(exi_hash(hash, choices, sizeof choices), scene),
                               scene);
    exi_status status =
        exi_cache_recall_factors(job, settings->cache, hash, &system->factors, &system->reused);
    if (status != EXI_OK || system->reused)
        return status;
    status = hemicube
                 ? exi_factors_by_hemicube(tracer, &system->patches, NULL,
                                           HEMICUBE_PIXELS_A_STRATUM * (uint32_t)settings->strata,
                                           random, job, &system->factors)
                 : find_factors(tracer, settings->strata, guides, random, job, system);
    if (status == EXI_OK)
        exi_cache_keep_factors(job, settings->cache, hash, &system->factors);
    return status;
}

exi_status exi_refined_system(const exi_tracer *tracer, const exi_radiosity *survey,
                              const exi_radiosity_settings *settings, exi_job *job,
                              exi_patch_system *system)
{
    plan p = {0};
    *system = (exi_patch_system){0};
    exi_status status = exi_job_begin(job, "patches");
    if (status == EXI_OK)
        status = make_plan(survey, settings->patches, settings->cache != NULL, job, &p);
    if (status == EXI_OK)
        status = p.guides ? exi_patches_refine(tracer, survey->patches, p.parts, FINE_GROUPS, job,
                                               &system->patches)
                          : exi_patches_from_faces(exi_tracer_scene(tracer), job, &system->patches);
    if (status == EXI_OK)
        status = exi_job_begin(job, "form factors");
    if (status == EXI_OK)
        status = recall_or_find_factors(tracer, settings, p.guides, job, system);
    free(p.parts);
    free(p.guides);
    return status;
}

static exi_status light_patches(const exi_tracer *tracer, const exi_lights *lights,
                                const exi_patch_guide *guides,
                                const exi_radiosity_settings *settings, exi_job *job,
                                exi_radiosity *r)
{
    exi_job_span(job, 0, 0.7);
    exi_status status = shine(tracer, lights, guides, &settings->direct, settings->photons,
                              exi_subseed(job->seed, SEED_LIGHT), job, r, &r->light);
    if (status == EXI_OK && guides)
        status = exi_radiosity_find_secondary_emitters(exi_tracer_scene(tracer), guides, job, r);
    if (status != EXI_OK || r->secondary_emitters.count == 0)
        return status;
    exi_patch_light *relayed;
    exi_job_span(job, 0.7, 1);
    status = shine(tracer, &r->secondary_emitters, guides, &settings->direct,
                   settings->photons / SECONDARY_PHOTON_SHARE,
                   exi_subseed(job->seed, SEED_SECONDARY), job, r, &relayed);
    for (uint32_t i = 0; status == EXI_OK && i < r->patches->count; i++) {
        r->light[i].relayed = relayed[i].direct;
        r->light[i].passed = exi_add(r->light[i].passed, relayed[i].passed);
    }
    free(relayed);
    return status;
}

exi_status exi_radiosity_illuminate(const exi_tracer *tracer, const exi_lights *lights,
                                    const exi_radiosity *survey, const exi_patch_system *system,
                                    const exi_radiosity_settings *settings, exi_job *job,
                                    exi_radiosity *radiosity)
{
    plan p = {0};
    *radiosity = (exi_radiosity){.patches = &system->patches, .factors = &system->factors};
    exi_status status = exi_job_begin(job, "patch light");
    if (status == EXI_OK)
        status = make_plan(survey, settings->patches, false, job, &p);
    if (status == EXI_OK)
        status = light_patches(tracer, lights, p.guides, settings, job, radiosity);
    free(p.parts);
    free(p.guides);
    if (status == EXI_OK)
        status = exi_job_begin(job, "solve");
    if (status != EXI_OK)
        return status;
    return exi_radiosity_solve(exi_tracer_scene(tracer), lights->sky, settings->solver,
                               settings->tolerance, job, radiosity);
}
