#include "engine/bake/groups.h"

#include "base/memory.h"

#include <string.h>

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

void exi_groups_free(exi_baking *b)
{
    exi_radiosity_plan_free(&b->plan);
    for (uint32_t i = 0; i < b->group_count; i++) {
        exi_lights_free(&b->groups[i].own);
        exi_radiosity_plan_free(&b->groups[i].plan);
        exi_radiosity_free(&b->groups[i].radiosity);
    }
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

exi_status exi_groups_solve(exi_baking *b)
{
    exi_bake *bake = b->bake;
    exi_patch_system *system = &bake->system;
    /* A face may be far too large to count as evenly bright. */
    b->effort.radiosity.keep_hot_spots = b->effort.radiosity.patches == EXI_PATCHES_FACES;
    exi_groups_free(b);
    exi_patch_system_free(system);
    free(bake->patch_light);
    bake->patch_light = NULL;
    exi_status status = exi_radiosity_make_plan(bake->tracer, &b->lights, &b->survey,
                                                &b->effort.radiosity, &b->job, &b->plan);
    if (status == EXI_OK)
        status = exi_refined_system(bake->tracer, &b->survey, &b->plan, &b->effort.radiosity,
                                    &b->job, system);
    if (status != EXI_OK)
        return status;
    exi_patch_light *sums = bake->patch_light = exi_alloc_zero(system->patches.count, sizeof *sums);
    if (!sums)
        return exi_fail_memory(b->job.error);
    bake->info.patches = system->patches.count;
    bake->info.form_factors = system->factors.f.start[system->factors.f.rows];
    bake->info.solver = exi_solver_name(b->effort.radiosity.solver);
    bake->info.reused_form_factors = system->reused;
    bake->info.iterations = 0;
    bake->info.residual = 0;
    for (uint32_t i = 0; i < b->group_count && status == EXI_OK; i++) {
        status = solve_group(b, &b->groups[i]);
        if (status == EXI_OK && b->groups[i].radiosity.light)
            add_solution(&b->groups[i].radiosity, sums, bake);
    }
    exi_factors_free(&system->factors);
    return status;
}
