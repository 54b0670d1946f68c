/* Treating a patch as uniform errs in proportion to how much of the light on front faces comes
 * from it (its importance: Smits, Arvo and Salesin, "An Importance-Driven Radiosity Algorithm",
 * 1992) and to how much its own light varies. Buried and unlit surface stays coarse. */
#include "engine/radiosity/plan.h"

#include "base/memory.h"

#include <string.h>

/* Light below this share of the typical level counts as darkness. */
static const float DARK = 0.02f;

/* Indirect light varies over any coarse patch by about this share. */
static const float BASE_CONTRAST = 0.3f;

/* A patch is a hot spot if it is this many times brighter than what it lights. It can then fill no
 * more than one part in as many of their view. */
static const float HOT = 12;

/* Importance is followed back through this many bounces. */
enum {
    BOUNCES = 3
};

/* Sampled importance can miss a patch, so each keeps this share of what its own light suggests. */
static const double LEAST_IMPORTANCE = 0.02;

/* importance[j] is the relative change in the light on front faces, summed over their area, for a
 * unit change in the radiosity of patch j. `passing` and `next` are scratch. */
static void find_importance(const exi_radiosity *r, float dark, double *importance, double *passing,
                            double *next)
{
    const exi_sparse *f = &r->factors->f;
    for (uint32_t i = 0; i < f->rows; i++) {
        const exi_patch_light *light = &r->light[i];
        double level = exi_sum(light->irradiance), own = r->patches->area[i] / (level + dark);
        passing[i] = own * light->front * level / (level + dark);
        importance[i] = LEAST_IMPORTANCE * own;
    }
    for (int bounce = 0; bounce < BOUNCES; bounce++) {
        memset(next, 0, f->rows * sizeof *next);
        for (uint32_t i = 0; i < f->rows; i++)
            for (size_t at = f->start[i]; at < f->start[i + 1]; at++)
                next[f->column[at]] += passing[i] * f->value[at];
        for (uint32_t j = 0; j < f->rows; j++) {
            importance[j] += next[j];
            passing[j] = next[j] * exi_sum(r->light[j].albedo) / 3;
        }
    }
}

/* HOT times the mean irradiance of the surfaces that a patch shines on. */
static float find_ceiling(const exi_radiosity *r, uint32_t patch)
{
    const exi_sparse *f = &r->factors->f;
    float seen = 0, level = 0;
    for (size_t at = f->start[patch]; at < f->start[patch + 1]; at++) {
        seen += f->value[at];
        level += f->value[at] * exi_sum(r->light[f->column[at]].irradiance);
    }
    return level > 0 ? HOT * level / seen : INFINITY;
}

/* Shares out the parts beyond the first in proportion to `need`, carrying the remainders on. */
static void share_out(const double *need, uint32_t count, uint32_t budget, uint32_t *parts)
{
    double total = 0;
    for (uint32_t i = 0; i < count; i++)
        total += need[i];
    double owed = 0.5, spare = budget > count && total > 0 ? (budget - count) / total : 0;
    for (uint32_t i = 0; i < count; i++) {
        owed += need[i] * spare;
        parts[i] = 1 + (uint32_t)owed;
        owed -= parts[i] - 1;
    }
}

exi_status exi_radiosity_plan(const exi_radiosity *coarse, uint32_t budget, exi_job *job,
                              uint32_t *parts, exi_patch_guide *guides)
{
    const uint32_t count = coarse->patches->count;
    double *importance = exi_alloc_zero(count, 3 * sizeof *importance);
    if (!importance)
        return exi_fail_memory(job->error);
    double *need = importance + count, *scratch = need + count;
    const float dark = DARK * exi_radiosity_typical(coarse);
    if (dark > 0)
        find_importance(coarse, dark, importance, need, scratch);

    double total_effect = 0;
    for (uint32_t i = 0; i < count; i++) {
        const exi_patch_light *light = &coarse->light[i];
        const double albedo = exi_sum(light->albedo) / 3, level = exi_sum(light->irradiance);
        const double error =
            importance[i] *
            (albedo * light->contrast + BASE_CONTRAST * (albedo * level + exi_sum(light->passed)));
        /* The error falls with the parts' area, so equal gains come from the root of the product.
         * With no light to judge by, area alone decides. */
        need[i] = dark > 0 ? sqrt(coarse->patches->area[i] * error) : coarse->patches->area[i];
        scratch[i] = dark > 0 ? importance[i] * albedo * level : coarse->patches->area[i];
        total_effect += scratch[i];
    }
    share_out(need, count, budget, parts);
    for (uint32_t i = 0; i < count; i++) {
        const exi_patch_light *light = &coarse->light[i];
        guides[i] = (exi_patch_guide){
            .weight = total_effect > 0 ? (float)(scratch[i] / parts[i] * budget / total_effect) : 0,
            .ambient = exi_max(exi_sum(exi_sub(light->irradiance, light->direct)), 0),
            .ceiling = find_ceiling(coarse, i)};
    }
    free(importance);
    return EXI_OK;
}
