/* Deciding which objects light meets: not decals, and not the coarser levels of detail. */
#include "engine/scene/scene.h"

#include "base/memory.h"
#include "engine/scene/decals.h"

static int compare_levels(const void *a, const void *b)
{
    const exi_object *x = *(exi_object *const *)a, *y = *(exi_object *const *)b;
    if (x->lod_group != y->lod_group)
        return x->lod_group > y->lod_group ? 1 : -1;
    return (x->lod_level > y->lod_level) - (x->lod_level < y->lod_level);
}

static bool number_levels(exi_scene *scene)
{
    exi_object **sorted = exi_alloc(scene->object_count, sizeof(exi_object *));
    if (!sorted)
        return false;
    size_t count = 0;
    for (uint32_t i = 0; i < scene->object_count; i++)
        if (scene->objects[i].lod_group && scene->objects[i].triangle_count)
            sorted[count++] = &scene->objects[i];
    qsort((void *)sorted, count, sizeof(exi_object *), compare_levels);
    scene->level_count = 0;
    for (size_t i = 1; i < count; i++) {
        const exi_object *before = sorted[i - 1];
        if (sorted[i]->lod_group == before->lod_group)
            sorted[i]->level =
                sorted[i]->lod_level == before->lod_level ? before->level : ++scene->level_count;
    }
    free((void *)sorted);
    return true;
}

bool exi_scene_find_casters(exi_scene *scene)
{
    if (!number_levels(scene) || !exi_find_decals(scene))
        return false;
    scene->all_cast = true;
    for (exi_object *o = scene->objects; o < scene->objects + scene->object_count; o++) {
        if (o->shadows == EXI_SHADOWS_AUTO)
            o->shadows = EXI_SHADOWS_ON;
        scene->all_cast &= exi_object_casts(o);
    }
    return true;
}
