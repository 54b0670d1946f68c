/* Spending fewer texels on faces whose lightmap would be flat: those that no light reaches, and
 * those under a sky and a sun that cast no sharp shadow on them. */
#include "engine/lightmap/lightmap.h"

#include "base/memory.h"

/* A face counts as unlit below this share of the scene's typical irradiance. */
static const float UNLIT = 1e-3f;

/* Sunlight is unbroken if it varies by less than this share of the irradiance. */
static const float UNBROKEN = 2e-3f;

/* A face under the open sky needs the full density once other surfaces fill this share of its view.
 */
static const float CROWDED = 0.15f;

static const float UNLIT_DENSITY = 0.125f, OPEN_DENSITY = 0.25f;

/* Light from the sky and from other surfaces has no sharp edges. */
static const float SOFT_DENSITY = 0.65f;

static float density_for(const exi_radiosity *survey, uint32_t patch, float unlit)
{
    const exi_patch_light *light = &survey->light[patch];
    const float level = exi_sum(light->irradiance);
    if (level < unlit)
        return UNLIT_DENSITY;
    /* A mirror or glass shows nothing of its lightmap. */
    if (light->resting == 0)
        return OPEN_DENSITY;
    if (light->local > UNBROKEN * level || light->contrast > UNBROKEN * level)
        return 1;
    const float crowding = exi_min((1 - survey->factors.escape[patch]) / CROWDED, 1);
    return OPEN_DENSITY + (SOFT_DENSITY - OPEN_DENSITY) * exi_max(crowding, 0);
}

float *exi_texel_density(const exi_scene *scene, const exi_radiosity *survey)
{
    float *density = exi_alloc(scene->triangle_count, sizeof *density);
    if (!density)
        return NULL;
    for (uint32_t t = 0; t < scene->triangle_count; t++)
        density[t] = UNLIT_DENSITY;

    const exi_patches *patches = &survey->patches;
    const float unlit = UNLIT * exi_radiosity_typical(survey);
    for (uint32_t patch = 0; patch < patches->count; patch++) {
        const float wanted = density_for(survey, patch, unlit);
        for (uint32_t e = patches->first_element[patch]; e < patches->first_element[patch + 1];
             e++) {
            const uint32_t side = patches->elements[e].side;
            if (side % 2 == 0)
                density[side / 2] = exi_max(density[side / 2], wanted);
        }
    }
    return density;
}
