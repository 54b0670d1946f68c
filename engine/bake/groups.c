#include "engine/bake/groups.h"

#include "base/memory.h"
#include "engine/bake/incremental.h"
#include "engine/radiosity/carry.h"

#include <string.h>

/* A plan finds the same hot spots, near enough, in light that is brighter or dimmer by this. */
static const float MOST_DRIFT = 1.25f;

static bool add_group(exi_baking *b, const char *name, exi_vec3 light)
{
    if (!(exi_sum(light) > 0))
        return true;
    for (uint32_t i = 0; i < b->group_count; i++)
        if (strcmp(b->groups[i].name, name) == 0)
            return true;
    if (b->group_count == EXI_MAX_GROUPS)
        return false;
    b->groups[b->group_count++].name = name;
    return true;
}

exi_status exi_groups_find(exi_baking *b)
{
    const exi_scene *scene = b->bake->scene;
    if (!b->bake->options.groups) {
        b->group_count = 1;
        return EXI_OK;
    }
    bool room = add_group(b, EXI_SKY_GROUP, scene->sky);
    for (uint32_t i = 0; room && i < scene->lamp_count; i++)
        room = add_group(b, scene->lamps[i].group, exi_load3(scene->lamps[i].intensity));
    for (uint32_t i = 0; room && i < scene->object_count; i++) {
        const exi_material *material = &scene->materials[scene->objects[i].material];
        room = add_group(b, material->group, exi_load3(material->emission));
    }
    return room ? EXI_OK
                : exi_fail_at(
                      b->job.error, EXI_ERROR_LIMIT, scene->name, 0,
                      "there are more than %d light groups; give several lights the same group",
                      EXI_MAX_GROUPS);
}

static void free_group(exi_group *group)
{
    exi_lights_free(&group->own);
    exi_radiosity_plan_free(&group->plan);
    exi_radiosity_free(&group->radiosity);
}

void exi_groups_free(exi_baking *b)
{
    exi_radiosity_plan_free(&b->plan);
    for (uint32_t i = 0; i < b->group_count; i++)
        free_group(&b->groups[i]);
}

static exi_status plan_group(exi_baking *b, exi_group *group)
{
    const exi_tracer *tracer = b->bake->tracer;
    exi_radiosity survey = {0};
    exi_status status = exi_lights_of_group(b->bake->scene, group->name, &b->job, &group->own);
    if (status == EXI_OK)
        status = exi_radiosity_survey(tracer, &group->own, &b->survey_system, &b->job, &survey);
    if (status == EXI_OK)
        status = exi_radiosity_make_plan(tracer, &group->own, &survey, &b->effort.radiosity,
                                         &b->job, &group->plan);
    exi_radiosity_free(&survey);
    return status;
}

static exi_status solve_group(exi_baking *b, exi_group *group)
{
    const exi_bake *bake = b->bake;
    group->lights = group->name ? &group->own : &b->lights;
    exi_status status = group->name ? plan_group(b, group) : EXI_OK;
    if (status == EXI_OK)
        status = exi_radiosity_illuminate(bake->tracer, group->lights,
                                          group->name ? &group->plan : &b->plan, &bake->system,
                                          &b->effort.radiosity, &b->job, &group->radiosity);
    exi_factors_free(&group->radiosity.guided);
    return status;
}

static void add_solution(const exi_radiosity *part, exi_patch_light *sums, exi_bake *bake)
{
    for (uint32_t i = 0; i < bake->info.patches; i++) {
        exi_patch_light *sum = &sums[i];
        sum->albedo = part->light[i].albedo;
        sum->front = part->light[i].front;
        sum->direct = exi_add(sum->direct, part->light[i].direct);
        sum->irradiance = exi_add(sum->irradiance, part->light[i].irradiance);
    }
    if (part->outcome.iterations > bake->info.iterations)
        bake->info.iterations = part->outcome.iterations;
    bake->info.residual = fmax(bake->info.residual, part->outcome.residual);
}

static void free_first_pass(exi_baking *b)
{
    exi_groups_free(b);
    exi_patch_system_free(&b->bake->system);
}

/* Solves the bake's system for each group. */
static exi_status solve_groups(exi_baking *b)
{
    exi_bake *bake = b->bake;
    const exi_patch_system *system = &bake->system;
    free(bake->patch_light);
    exi_patch_light *sums = bake->patch_light = exi_alloc_zero(system->patches.count, sizeof *sums);
    if (!sums)
        return exi_fail_memory(b->job.error);
    bake->info.patches = system->patches.count;
    bake->info.form_factors = system->factors.f.start[system->factors.f.rows];
    bake->info.solver = exi_solver_name(b->effort.radiosity.solver);
    bake->info.reused_form_factors = system->reused;
    bake->info.iterations = 0;
    bake->info.residual = 0;
    exi_status status = EXI_OK;
    for (uint32_t i = 0; i < b->group_count && status == EXI_OK; i++) {
        free_group(&b->groups[i]);
        status = solve_group(b, &b->groups[i]);
        if (status == EXI_OK && b->groups[i].radiosity.light)
            add_solution(&b->groups[i].radiosity, sums, bake);
    }
    return status;
}

static exi_status solve_afresh(exi_baking *b)
{
    exi_bake *bake = b->bake;
    free_first_pass(b);
    exi_status status = exi_radiosity_make_plan(bake->tracer, &b->lights, &b->survey,
                                                &b->effort.radiosity, &b->job, &b->plan);
    if (status == EXI_OK)
        status = exi_refined_system(bake->tracer, &b->survey, &b->plan, &b->effort.radiosity,
                                    &b->job, &bake->system);
    bake->info.reused_row_share = bake->system.reused;
    if (status == EXI_OK)
        status = solve_groups(b);
    return status == EXI_OK ? exi_incremental_keep_base(b) : status;
}

/* Clears `from_base` if the base does not suit the light. */
static exi_status solve_from_base(exi_baking *b)
{
    const exi_status status = solve_groups(b);
    float factor;
    if (status != EXI_OK || !(b->again.from_base = exi_incremental_light_suits(b, &factor)) ||
        exi_max(factor, 1 / factor) < MOST_DRIFT)
        return status;
    exi_plan_brighten(factor, &b->plan);
    return b->bake->options.groups ? EXI_OK : solve_groups(b);
}

exi_status exi_groups_solve(exi_baking *b)
{
    exi_status status = exi_incremental_recall_base(b);
    if (status == EXI_OK && b->again.from_base)
        status = solve_from_base(b);
    if (status == EXI_OK && !b->again.from_base)
        status = solve_afresh(b);
    exi_factors_free(&b->bake->system.factors);
    return status;
}
