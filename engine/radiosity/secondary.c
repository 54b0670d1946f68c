/* Such a spot is a small light in its own right, and rays that find it by chance leave blotches.
 * What a patch reflects beyond its ceiling is therefore taken out of the radiosity system and made
 * into emitters, which are sampled with shadow rays like any others. */
#include "engine/radiosity/secondary.h"

#include "base/memory.h"

static bool add_emitters(const exi_scene *scene, const exi_patches *patches, uint32_t patch,
                         exi_vec3 radiance, exi_emitter **emitters, size_t *count, size_t *room)
{
    for (uint32_t e = patches->first_element[patch]; e < patches->first_element[patch + 1]; e++) {
        const exi_element *element = &patches->elements[e];
        const exi_vec2 *corners = &patches->corners[element->first_corner];
        if (!exi_reserve(emitters, room, *count + element->corner_count, sizeof **emitters))
            return false;
        for (uint32_t last = 2; last < element->corner_count; last++) {
            exi_emitter emitter = {.normal = exi_side_normal(scene, element->side),
                                   .radiance = radiance,
                                   .offset = scene->facets[element->side / 2].offset,
                                   .side = element->side};
            exi_vec3 *p = emitter.corner;
            for (uint32_t i = 0; i < 3; i++)
                p[i] = exi_scene_point(scene, element->side / 2, corners[i ? last - 2 + i : 0]);
            emitter.area = exi_length(exi_cross(exi_sub(p[1], p[0]), exi_sub(p[2], p[0]))) / 2;
            if (emitter.area * exi_sum(radiance) > 0)
                (*emitters)[(*count)++] = emitter;
        }
    }
    return true;
}

exi_status exi_radiosity_find_secondary_emitters(const exi_scene *scene, exi_job *job,
                                                 exi_radiosity *radiosity)
{
    const exi_patches *patches = radiosity->patches;
    exi_emitter *emitters = NULL;
    size_t count = 0, room = 0;
    bool enough = true;
    for (uint32_t i = 0; i < patches->count && enough; i++) {
        exi_patch_light *light = &radiosity->light[i];
        const exi_vec3 reflected = exi_add(exi_mul(light->albedo, light->direct), light->passed);
        const float ceiling = exi_guide_of(radiosity, i)->ceiling;
        /* An emitter has no holes, so a patch that has is left to be found by chance. */
        if (!(exi_sum(reflected) > ceiling) || light->coverage < 1 ||
            !exi_patch_casts(scene, patches, i))
            continue;
        light->secondary = exi_scale(reflected, (1 - ceiling / exi_sum(reflected)) / EXI_PI_F);
        enough = add_emitters(scene, patches, i, light->secondary, &emitters, &count, &room);
    }
    exi_status status = enough ? exi_lights_from_emitters(emitters, (uint32_t)count, job,
                                                          &radiosity->secondary_emitters)
                               : exi_fail_memory(job->error);
    free(emitters);
    return status;
}
