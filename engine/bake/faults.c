#include "engine/bake/faults.h"

#include "base/memory.h"
#include "engine/scene/object_list.h"

#include <string.h>

/* An object is lit from behind if its backs catch this many times the light of its fronts. A sound
 * room also has its backs in the daylight, so that counts only if next to none gets in. */
static const double FROM_BEHIND = 10, FROM_BEHIND_BY_DAY = 1e4;

/* Stray cards and lampshades are lit from behind too. The walls of a room differ in that, together,
 * they catch more than this share of all the light. */
static const double ROOM_SHARE = 0.5;

/* So does a bulb round a lamp. A room has more than this many square metres, or more than this
 * share of the scene's surface. */
static const double ROOM_AREA = 6, ROOM_AREA_SHARE = 0.1;

static exi_object_list count_faces(const exi_scene *scene, bool doubled, double *shares)
{
    memset(shares, 0, scene->object_count * sizeof *shares);
    for (uint32_t t = 0; t < scene->triangle_count; t++)
        shares[scene->triangles[t].object] +=
            doubled ? scene->facets[t].doubled : scene->facets[t].area == 0;
    return exi_list_objects(scene, shares);
}

/* Whether light on the triangle's back alone would be a surprise. */
static bool has_one_face(const exi_scene *scene, uint32_t triangle)
{
    const exi_material *material = exi_scene_material(scene, triangle);
    return exi_scene_is_mapped(scene, triangle) && !scene->facets[triangle].backed &&
           material->transmission == 0 && material->diffuse_transmission == 0;
}

/* Goes by the light of lamps and emitters alone, if there is any: a sky lights the fronts of a room
 * that is inside out. `shares` has room for two numbers an object. */
static exi_object_list find_inside_out(const exi_scene *scene, const exi_radiosity *radiosity,
                                       double *shares)
{
    const exi_patches *patches = radiosity->patches;
    double *backs = shares, *fronts = shares + scene->object_count, all = 0;
    bool lamps_only = false;
    for (uint32_t patch = 0; patch < patches->count; patch++)
        lamps_only |= radiosity->light[patch].local > 0;
    const double factor = lamps_only ? FROM_BEHIND : FROM_BEHIND_BY_DAY;
    memset(shares, 0, 2 * sizeof *shares * scene->object_count);
    for (uint32_t patch = 0; patch < patches->count; patch++) {
        const exi_patch_light *light = &radiosity->light[patch];
        const double level = lamps_only ? light->local : exi_sum(light->irradiance);
        for (uint32_t e = patches->first_element[patch]; e < patches->first_element[patch + 1];
             e++) {
            const exi_element *element = &patches->elements[e];
            const uint32_t triangle = element->side / 2;
            all += level * element->area;
            if (has_one_face(scene, triangle))
                (element->side % 2 ? backs : fronts)[scene->triangles[triangle].object] +=
                    level * element->area;
        }
    }
    double area = 0;
    for (uint32_t i = 0; i < scene->object_count; i++) {
        backs[i] = backs[i] > factor * fronts[i] ? backs[i] / all : 0;
        area += backs[i] > 0 ? scene->objects[i].area : 0;
    }
    return area > fmin(ROOM_AREA, ROOM_AREA_SHARE * scene->area) ? exi_list_objects(scene, backs)
                                                                 : (exi_object_list){0};
}

exi_status exi_warn_of_faults(const exi_scene *scene, const exi_radiosity *radiosity, exi_job *job)
{
    double *shares = exi_alloc(scene->object_count, 2 * sizeof *shares);
    if (!shares)
        return exi_fail_memory(job->error);
    exi_object_list list = count_faces(scene, false, shares);
    if (list.total > 0)
        exi_job_warn(job, "%.0f %s no area and no light, in %s", list.total,
                     list.total > 1 ? "triangles have" : "triangle has", list.names);
    list = count_faces(scene, true, shares);
    if (list.total > 0)
        exi_job_warn(job, "%.0f %s doubled, in %s; light from doubled faces is counted once",
                     list.total, list.total > 1 ? "triangles are" : "triangle is", list.names);
    list = find_inside_out(scene, radiosity, shares);
    if (list.total > ROOM_SHARE)
        exi_job_warn(job,
                     "most of the light falls on the backs of %s, and lightmaps hold only fronts; "
                     "if the faces are wound inside out, flip them (--flip NAME)",
                     list.names);
    free(shares);
    return EXI_OK;
}
