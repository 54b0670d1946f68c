#include "engine/radiosity/guidance.h"

#include "base/memory.h"
#include "engine/radiosity/importance.h"
#include "engine/radiosity/portal_search.h"

#include <string.h>

/* A patch is a hot spot if it is this many times brighter than what it lights. It can then fill no
 * more than one part in as many of their view. */
static const float HOT = 12;

/* No light counts as darker than this share of the brightest, which keeps ratios finite. */
static const float DARKEST = 1e-9f;

/* A survey can miss the light of a room altogether. So this share of the work is planned as if all
 * were evenly lit; once there is guidance, less. */
static const float UNSURE_OF_SURVEY = 0.2f, UNSURE_WITH_GUIDANCE = 0.03f;

void exi_guidance_free(exi_guidance *guidance)
{
    free(guidance->guides);
    free(guidance->portals);
    *guidance = (exi_guidance){0};
}

static exi_patch_guide judge_patch(const exi_radiosity *r, uint32_t patch, const exi_place *places,
                                   const float *logs, float darkest)
{
    const exi_sparse *f = &r->factors->f;
    const exi_patch_light *light = &r->light[patch];
    float seen = 0, sum = 0, shown = 0, shown_logs = 0;
    for (size_t at = f->start[patch]; at < f->start[patch + 1]; at++) {
        const uint32_t other = f->column[at];
        const float irradiance = exi_sum(r->light[other].irradiance);
        const float weight = irradiance > 0 ? f->value[at] * places[other].worth : 0;
        seen += f->value[at];
        sum += f->value[at] * irradiance;
        shown += weight;
        shown_logs += weight * logs[other];
    }
    const float ambient = exi_max(exi_sum(exi_sub(light->irradiance, light->direct)), 0);
    /* Where its view is the sky, its own light stands for the place's. */
    const float open = exi_max(1 - shown, 1e-3f);
    const float around = expf((shown_logs + open * logs[patch]) / (shown + open));
    const float steady = exi_max(exi_sum(light->direct) - 2 * light->contrast, 0);
    return (exi_patch_guide){
        places[patch],     around,          ambient + steady + EXI_ADAPTATION * around + darkest,
        ambient,           light->contrast, sum > 0 ? HOT * sum / seen : INFINITY,
        .portals.count = 0};
}

static bool judge_patches(const exi_radiosity *r, const exi_place *places, exi_patch_guide *guides)
{
    const uint32_t count = r->patches->count;
    float *logs = exi_alloc(count, sizeof *logs), darkest = 1e-30f;
    exi_patch_demand *lit = exi_alloc(count, 2 * sizeof *lit), *even = lit ? lit + count : NULL;
    const bool found = logs && lit &&
                       exi_find_demand(r->patches, &r->factors->f, places, r->light, lit) &&
                       exi_find_demand(r->patches, &r->factors->f, places, NULL, even);
    for (uint32_t i = 0; i < count; i++)
        darkest = exi_max(darkest, DARKEST * exi_sum(r->light[i].irradiance));
    for (uint32_t i = 0; found && i < count; i++)
        logs[i] = logf(exi_sum(r->light[i].irradiance) + darkest);
    const float unsure = r->guidance ? UNSURE_WITH_GUIDANCE : UNSURE_OF_SURVEY;
    for (uint32_t i = 0; found && i < count; i++) {
        guides[i] = judge_patch(r, i, places, logs, darkest);
        guides[i].demand =
            (exi_patch_demand){lit[i].parts + unsure * (even[i].parts - lit[i].parts),
                               lit[i].rays + unsure * (even[i].rays - lit[i].rays)};
    }
    free(logs);
    free(lit);
    return found;
}

exi_status exi_guidance_find(const exi_surroundings *coarse, double rays, exi_job *job,
                             exi_guidance *guidance)
{
    const exi_radiosity *r = coarse->radiosity;
    *guidance = (exi_guidance){r->patches, exi_alloc(r->patches->count, sizeof *guidance->guides),
                               exi_alloc(EXI_MOST_PORTALS, sizeof *guidance->portals), 0};
    if (!guidance->guides || !guidance->portals)
        return exi_fail_memory(job->error);
    if (r->guidance) {
        guidance->portal_count = r->guidance->portal_count;
        memcpy(guidance->portals, r->guidance->portals,
               guidance->portal_count * sizeof *guidance->portals);
    }
    exi_place *places;
    exi_status status = exi_find_places(coarse->tracer, r->patches, job, &places);
    if (status == EXI_OK && !judge_patches(r, places, guidance->guides))
        status = exi_fail_memory(job->error);
    free(places);
    return status == EXI_OK ? exi_search_for_portals(coarse, rays, job, guidance) : status;
}

uint32_t *exi_find_regions(const exi_guidance *guidance, const exi_patches *patches)
{
    uint32_t *regions = exi_alloc_zero(patches->count, sizeof *regions);
    for (uint32_t i = 0; regions && i < patches->count; i++) {
        if (patches->first_element[i] == patches->first_element[i + 1])
            continue;
        const exi_element *element = &patches->elements[patches->first_element[i]];
        exi_vec2 middle = {0, 0};
        for (uint32_t k = 0; k < element->corner_count; k++) {
            const exi_vec2 corner = patches->corners[element->first_corner + k];
            middle.x += corner.x / (float)element->corner_count;
            middle.y += corner.y / (float)element->corner_count;
        }
        regions[i] = exi_patch_at(guidance->regions, element->side, middle);
    }
    return regions;
}
