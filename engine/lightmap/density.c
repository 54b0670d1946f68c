/* Spending few texels on faces that no light reaches. */
#include "engine/lightmap/lightmap.h"

#include "base/memory.h"

/* A face counts as unlit below this share of the scene's typical irradiance. */
static const float UNLIT = 1e-3f;
static const float UNLIT_DENSITY = 0.125f;

float *exi_texel_density(const exi_scene *scene, const exi_radiosity *radiosity)
{
    float *density = exi_alloc(scene->triangle_count, sizeof *density);
    if (!density)
        return NULL;
    for (uint32_t t = 0; t < scene->triangle_count; t++)
        density[t] = UNLIT_DENSITY;
    const exi_patches *patches = &radiosity->patches;
    const float unlit = UNLIT * exi_radiosity_typical(radiosity);
    for (uint32_t patch = 0; patch < patches->count; patch++) {
        if (exi_sum(radiosity->light[patch].irradiance) < unlit)
            continue;
        for (uint32_t e = patches->first_element[patch]; e < patches->first_element[patch + 1]; e++)
            if (patches->elements[e].side % 2 == 0)
                density[patches->elements[e].side / 2] = 1;
    }
    return density;
}
