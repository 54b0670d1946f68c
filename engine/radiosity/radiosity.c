/* The radiosity pass from end to end. */
#include "engine/radiosity/radiosity.h"

#include "base/memory.h"
#include "engine/factors/rays.h"

#include <exitance/bake.h>

#include <string.h>

enum {
    COARSE_SHARE = 10, /* the survey has one patch for this many in the budget */
    COARSE_SIDE = 2,
    FINE_GROUPS = 3
};

/* Walls and gaps add patches to those planned; the plan leaves them this share of the budget. */
static const double LEFT_FOR_CONTACTS = 0.1;

/* The survey only has to tell bright from dim. */
static const double COARSE_TOLERANCE = 1e-2;

/* Keys that set the random numbers of each step apart. */
enum {
    KEY_COARSE_LIGHT = 1,
    KEY_COARSE_FACTORS,
    KEY_LIGHT,
    KEY_GLOW,
    KEY_FACTORS
};

void exi_radiosity_free(exi_radiosity *radiosity)
{
    exi_patches_free(&radiosity->patches);
    exi_factors_free(&radiosity->factors);
    exi_lights_free(&radiosity->glows);
    free(radiosity->light);
    free(radiosity->radiance);
    *radiosity = (exi_radiosity){0};
}

/* Patches that matter little get fewer rays. `guides` is by parent, or NULL for all alike. */
static exi_status find_factors(const exi_tracer *tracer, uint8_t side,
                               const exi_patch_guide *guides, uint64_t key, exi_job *job,
                               exi_radiosity *r)
{
    uint8_t *sides = exi_alloc(r->patches.count, sizeof *sides);
    if (!sides)
        return exi_fail_memory(job->error);
    for (uint32_t i = 0; i < r->patches.count; i++) {
        float share = guides ? exi_min(sqrtf(sqrtf(guides[r->patches.parent[i]].weight)), 1.5f) : 1;
        sides[i] = (uint8_t)exi_max(roundf((float)side * share), 1);
    }
    exi_status status =
        exi_factors_by_rays(tracer, &r->patches, sides, exi_key(job->seed, key), job, &r->factors);
    free(sides);
    return status;
}

static exi_status survey(const exi_tracer *tracer, const exi_lights *lights,
                         const exi_radiosity_settings *settings, exi_job *job,
                         exi_radiosity *coarse)
{
    exi_job_span(job, 0, 0.3);
    exi_status status =
        exi_patches_uniform(tracer, settings->patches / COARSE_SHARE, job, &coarse->patches);
    exi_job_span(job, 0.3, 0.45);
    if (status == EXI_OK)
        status = exi_radiosity_light(tracer, lights, &coarse->patches, NULL, &settings->direct,
                                     exi_key(job->seed, KEY_COARSE_LIGHT), job, &coarse->light);
    exi_job_span(job, 0.45, 0.6);
    if (status == EXI_OK)
        status = find_factors(tracer, COARSE_SIDE, NULL, KEY_COARSE_FACTORS, job, coarse);
    exi_job_span(job, 0.6, 0.65);
    if (status == EXI_OK)
        status = exi_radiosity_solve(exi_tracer_scene(tracer), exi_solver_find("gauss-seidel"),
                                     COARSE_TOLERANCE, job, coarse);
    return status;
}

/* Also allocates `*guides`, for each coarse patch. */
static exi_status mesh_to_budget(const exi_tracer *tracer, const exi_lights *lights,
                                 const exi_radiosity_settings *settings, exi_job *job,
                                 exi_patches *patches, exi_patch_guide **guides)
{
    exi_radiosity coarse = {0};
    uint32_t *parts = NULL;
    exi_status status = survey(tracer, lights, settings, job, &coarse);
    if (status == EXI_OK) {
        parts = exi_alloc(coarse.patches.count, sizeof *parts);
        *guides = exi_alloc(coarse.patches.count, sizeof **guides);
        uint32_t planned = (uint32_t)(settings->patches * (1 - LEFT_FOR_CONTACTS));
        status = parts && *guides ? exi_radiosity_plan(&coarse, planned, job, parts, *guides)
                                  : exi_fail_memory(job->error);
    }
    exi_job_span(job, 0.65, 1);
    if (status == EXI_OK)
        status = exi_patches_refine(tracer, &coarse.patches, parts, FINE_GROUPS, job, patches);
    free(parts);
    exi_radiosity_free(&coarse);
    return status;
}

static exi_status light_patches(const exi_tracer *tracer, const exi_lights *lights,
                                const exi_patch_guide *guides, const exi_direct_settings *settings,
                                exi_job *job, exi_radiosity *r)
{
    exi_job_span(job, 0, 0.7);
    exi_status status = exi_radiosity_light(tracer, lights, &r->patches, guides, settings,
                                            exi_key(job->seed, KEY_LIGHT), job, &r->light);
    if (status == EXI_OK && guides)
        status = exi_radiosity_find_glows(exi_tracer_scene(tracer), guides, job, r);
    if (status != EXI_OK || r->glows.count == 0)
        return status;
    exi_patch_light *relayed;
    exi_job_span(job, 0.7, 1);
    status = exi_radiosity_light(tracer, &r->glows, &r->patches, guides, settings,
                                 exi_key(job->seed, KEY_GLOW), job, &relayed);
    for (uint32_t i = 0; status == EXI_OK && i < r->patches.count; i++)
        r->light[i].relayed = relayed[i].direct;
    free(relayed);
    return status;
}

exi_status exi_radiosity_run(const exi_tracer *tracer, const exi_lights *lights,
                             const exi_radiosity_settings *settings, exi_job *job,
                             exi_radiosity *radiosity)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    exi_patch_guide *guides = NULL;
    *radiosity = (exi_radiosity){0};
    exi_status status = exi_job_begin(job, "patches");
    if (status == EXI_OK)
        status = settings->patches == EXI_PATCHES_FACES
                     ? exi_patches_from_faces(scene, job, &radiosity->patches)
                     : mesh_to_budget(tracer, lights, settings, job, &radiosity->patches, &guides);
    if (status == EXI_OK)
        status = exi_job_begin(job, "patch light");
    if (status == EXI_OK)
        status = light_patches(tracer, lights, guides, &settings->direct, job, radiosity);
    if (status == EXI_OK)
        status = exi_job_begin(job, "form factors");
    if (status == EXI_OK)
        status = find_factors(tracer, settings->side, guides, KEY_FACTORS, job, radiosity);
    if (status == EXI_OK)
        status = exi_job_begin(job, "solve");
    if (status == EXI_OK)
        status = exi_radiosity_solve(scene, settings->solver, settings->tolerance, job, radiosity);
    free(guides);
    if (status != EXI_OK)
        exi_radiosity_free(radiosity);
    return status;
}
