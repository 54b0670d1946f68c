#include "engine/radiosity/carry.h"

#include "base/memory.h"
#include "engine/factors/carry.h"
#include "engine/patch/carry.h"

#include <string.h>

enum {
    OTHER_ARRAYS = 4,
    MESH_ARRAYS = 11,
    REGION_STRATA = 2
};

static void list_mesh(const exi_patches *patches, const exi_factors *factors, exi_array *arrays)
{
    const size_t count = patches->count, entries = factors->f.start ? factors->f.start[count] : 0;
    const exi_array list[MESH_ARRAYS] = {EXI_ARRAY(patches->area, count),
                                         EXI_ARRAY(patches->elements, patches->element_count),
                                         EXI_ARRAY(patches->corners, patches->corner_count),
                                         EXI_ARRAY(patches->nodes, patches->node_count),
                                         EXI_ARRAY(patches->first_element, count + 1),
                                         EXI_ARRAY(factors->f.start, count + 1),
                                         EXI_ARRAY(factors->f.column, entries),
                                         EXI_ARRAY(factors->f.value, entries),
                                         EXI_ARRAY(factors->escape, count),
                                         EXI_ARRAY(factors->rays, count),
                                         EXI_ARRAY(factors->sky, factors->sky ? count : 0)};
    memcpy(arrays, list, sizeof list);
}

static void complete_mesh(const exi_array *arrays, exi_patches *patches, exi_factors *factors)
{
    factors->f.rows = patches->count = (uint32_t)arrays[0].count;
    patches->element_count = (uint32_t)arrays[1].count;
    patches->corner_count = (uint32_t)arrays[2].count;
    patches->node_count = (uint32_t)arrays[3].count;
}

void exi_first_pass_list(const exi_radiosity_plan *plan, const exi_patch_system *system,
                         exi_array *arrays)
{
    arrays[0] = EXI_ARRAY(plan->guidance.portals, plan->guidance.portal_count);
    arrays[1] = EXI_ARRAY(plan->guidance.guides, plan->regions.count);
    arrays[2] = EXI_ARRAY(system->strata, system->patches.count);
    arrays[3] = EXI_ARRAY(plan->regions.parent, plan->regions.parent ? plan->regions.count : 0);
    list_mesh(&plan->regions, &plan->factors, arrays + OTHER_ARRAYS);
    list_mesh(&system->patches, &system->factors, arrays + OTHER_ARRAYS + MESH_ARRAYS);
}

void exi_first_pass_complete(const exi_array *arrays, exi_radiosity_plan *plan,
                             exi_patch_system *system)
{
    plan->guidance.portal_count = (uint32_t)arrays[0].count;
    plan->guidance.regions = &plan->regions;
    complete_mesh(arrays + OTHER_ARRAYS, &plan->regions, &plan->factors);
    complete_mesh(arrays + OTHER_ARRAYS + MESH_ARRAYS, &system->patches, &system->factors);
}

/* Adds to the sums of a new region's guide. The ceiling is summed as its inverse. */
static void add_guide(const exi_patch_guide *other, float weight, exi_patch_guide *sum)
{
    sum->around += weight * other->around;
    sum->level += weight * other->level;
    sum->ambient += weight * other->ambient;
    sum->ceiling += weight / exi_max(other->ceiling, 1e-30f);
    for (uint32_t k = 0; k < other->portals.count; k++)
        exi_portal_set_add(&sum->portals, EXI_PORTALS_IN_SET, other->portals.portal[k],
                           weight * other->portals.share[k]);
}

static exi_patch_guide guess_guide(const exi_radiosity_plan *before, const exi_radiosity_plan *plan,
                                   uint32_t region)
{
    const exi_patch_guide *guides = before->guidance.guides;
    const uint32_t *parent = plan->regions.parent;
    if (parent[region] != EXI_NONE && guides[parent[region]].place.worth >= 0.5f)
        return guides[parent[region]];
    const exi_sparse *f = &plan->factors.f;
    exi_patch_guide sum = {0};
    float total = 0;
    for (size_t at = f->start[region]; at < f->start[region + 1]; at++)
        if (parent[f->column[at]] != EXI_NONE)
            total += f->value[at] * guides[parent[f->column[at]]].place.worth;
    for (size_t at = f->start[region]; total > 0 && at < f->start[region + 1]; at++) {
        const uint32_t seen = parent[f->column[at]];
        if (seen != EXI_NONE)
            add_guide(&guides[seen], f->value[at] * guides[seen].place.worth / total, &sum);
    }
    sum.ceiling = sum.ceiling > 0 ? 1 / sum.ceiling : INFINITY;
    /* Levels divide, so one that nothing is known of must not be 0. */
    sum.around = exi_max(sum.around, 1e-15f);
    sum.level = exi_max(sum.level, 1e-15f);
    return sum;
}

static exi_status carry_guidance(const exi_tracer *tracer, const exi_radiosity_plan *before,
                                 const exi_changes *changes, exi_job *job, exi_radiosity_plan *plan)
{
    const uint32_t count = plan->regions.count, earlier = before->regions.count;
    exi_guidance *guidance = &plan->guidance;
    *guidance = (exi_guidance){&plan->regions, exi_alloc(count, sizeof *guidance->guides),
                               exi_alloc(EXI_MOST_PORTALS, sizeof *guidance->portals),
                               before->guidance.portal_count};
    if (!guidance->guides || !guidance->portals)
        return exi_fail_memory(job->error);
    for (uint32_t i = 0; i < guidance->portal_count; i++) {
        guidance->portals[i] = before->guidance.portals[i];
        guidance->portals[i].centre = exi_add(guidance->portals[i].centre, changes->shift);
    }
    memcpy(guidance->guides, before->guidance.guides, earlier * sizeof *guidance->guides);
    if (changes->box_count == 0)
        return EXI_OK;
    exi_place *places;
    const exi_status status = exi_find_places(tracer, &plan->regions, job, &places);
    for (uint32_t i = 0; status == EXI_OK && i < count; i++) {
        if (i >= earlier)
            guidance->guides[i] = guess_guide(before, plan, i);
        guidance->guides[i].place = places[i];
    }
    free(places);
    return status;
}

exi_status exi_plan_carry(const exi_tracer *tracer, const exi_radiosity_plan *before,
                          const exi_changes *changes, exi_job *job, exi_radiosity_plan *plan)
{
    *plan = (exi_radiosity_plan){0};
    exi_status status = exi_patches_carry(tracer, &before->regions, changes, job, &plan->regions);
    if (status != EXI_OK)
        return status;
    uint8_t *strata = exi_alloc(plan->regions.count, sizeof *strata);
    if (!strata)
        return exi_fail_memory(job->error);
    /* These factors only tell what a region sees, so they need not have the same rays. */
    memset(strata, REGION_STRATA, plan->regions.count);
    uint32_t kept;
    status = exi_factors_carry(tracer, &plan->regions, strata,
                               &(exi_earlier_factors){.factors = &before->factors}, changes, job,
                               &plan->factors, &kept);
    free(strata);
    if (status == EXI_OK)
        status = carry_guidance(tracer, before, changes, job, plan);
    /* A region's parent is the wider area that it lies in, which for a new object is its own. */
    uint32_t *parent = plan->regions.parent;
    for (uint32_t i = 0; i < plan->regions.count; i++)
        parent[i] = parent[i] == EXI_NONE || !before->regions.parent
                        ? i
                        : before->regions.parent[parent[i]];
    return status;
}

void exi_plan_brighten(float factor, exi_radiosity_plan *plan)
{
    for (uint32_t i = 0; i < plan->regions.count; i++) {
        exi_patch_guide *guide = &plan->guidance.guides[i];
        guide->around *= factor;
        guide->level *= factor;
        guide->ambient *= factor;
        guide->contrast *= factor;
        guide->ceiling *= factor;
    }
    for (uint32_t i = 0; i < plan->guidance.portal_count; i++)
        plan->guidance.portals[i].radiance *= factor;
}

exi_status exi_system_carry(const exi_tracer *tracer, const exi_patch_system *before,
                            const exi_changes *changes, uint8_t strata, bool new_sky, exi_job *job,
                            exi_patch_system *system, double *kept)
{
    *system = (exi_patch_system){.seed = before->seed};
    exi_status status = exi_job_begin(job, "patches");
    if (status == EXI_OK)
        status = exi_patches_carry(tracer, &before->patches, changes, job, &system->patches);
    if (status == EXI_OK)
        status = exi_job_begin(job, "form factors");
    if (status != EXI_OK)
        return status;
    system->strata = exi_alloc(system->patches.count, sizeof *system->strata);
    if (!system->strata)
        return exi_fail_memory(job->error);
    uint32_t rows = 0, kept_rows = 0;
    for (uint32_t i = 0; i < system->patches.count; i++) {
        system->strata[i] = i < before->patches.count ? before->strata[i] : strata;
        rows += system->patches.area[i] > 0;
    }
    status = exi_factors_carry(tracer, &system->patches, system->strata,
                               &(exi_earlier_factors){&before->factors, before->seed, new_sky},
                               changes, job, &system->factors, &kept_rows);
    system->reused = kept_rows == rows;
    *kept = (double)kept_rows / rows;
    return status;
}
