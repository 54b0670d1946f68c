/* Changes to a scene's lamps and colours, and the notes of them that a writer follows. */
#include "engine/scene/scene.h"

#include "base/error.h"
#include "base/memory.h"

#include <exitance/edit.h>

#include <string.h>

bool exi_scene_get_lamp(const exi_scene *scene, uint32_t index, exi_lamp *lamp, size_t size)
{
    if (index < scene->lamp_count)
        exi_struct_write(lamp, size, &scene->lamps[index], sizeof *scene->lamps);
    return index < scene->lamp_count;
}

bool exi_scene_get_material(const exi_scene *scene, uint32_t index, exi_material *material,
                            size_t size)
{
    if (index < scene->material_count)
        exi_struct_write(material, size, &scene->materials[index], sizeof *scene->materials);
    return index < scene->material_count;
}

static exi_status begin_lamp_edit(exi_scene *scene, uint32_t index, exi_error *error)
{
    exi_scene_edits *edits = &scene->edits;
    if (index >= scene->lamp_count)
        return exi_fail_at(error, EXI_ERROR_ARGUMENT, scene->name, 0, "there is no lamp %u", index);
    if (edits->first_numbers)
        return EXI_OK;
    edits->first_numbers = exi_alloc(scene->lamp_count, sizeof *edits->first_numbers);
    if (!edits->first_numbers)
        return exi_fail_memory(error);
    for (; edits->lamp_count < scene->lamp_count; edits->lamp_count++)
        edits->first_numbers[edits->lamp_count] = edits->lamp_count;
    return EXI_OK;
}

static void free_names(const exi_lamp *lamp)
{
    free((void *)lamp->name);
    free((void *)lamp->group);
}

exi_status exi_scene_set_lamp(exi_scene *scene, uint32_t index, const exi_lamp *lamp,
                              exi_error *error)
{
    exi_status status = begin_lamp_edit(scene, index, error);
    if (status == EXI_OK)
        status = exi_scene_add_lamp(scene, lamp, error);
    if (status != EXI_OK)
        return status;
    free_names(&scene->lamps[index]);
    scene->lamps[index] = scene->lamps[--scene->lamp_count];
    if (index < scene->edits.lamp_count)
        scene->edits.first_numbers[index] = EXI_NONE;
    scene->edits.lamps = true;
    return EXI_OK;
}

exi_status exi_scene_remove_lamp(exi_scene *scene, uint32_t index, exi_error *error)
{
    const exi_status status = begin_lamp_edit(scene, index, error);
    if (status != EXI_OK)
        return status;
    exi_scene_edits *edits = &scene->edits;
    free_names(&scene->lamps[index]);
    memmove(&scene->lamps[index], &scene->lamps[index + 1],
            (--scene->lamp_count - index) * sizeof *scene->lamps);
    if (index < edits->lamp_count)
        memmove(&edits->first_numbers[index], &edits->first_numbers[index + 1],
                (--edits->lamp_count - index) * sizeof *edits->first_numbers);
    edits->lamps = true;
    return EXI_OK;
}

exi_status exi_scene_set_colors(exi_scene *scene, uint32_t material, const float base_color[3],
                                const float emission[3], exi_error *error)
{
    if (material >= scene->material_count)
        return exi_fail_at(error, EXI_ERROR_ARGUMENT, scene->name, 0, "there is no material %u",
                           material);
    exi_material *own = &scene->materials[material];
    if ((base_color && (!exi_is_light(base_color) || exi_largest(exi_load3(base_color)) > 1)) ||
        (emission && !exi_is_light(emission)))
        return exi_fail_at(error, EXI_ERROR_ARGUMENT, scene->name, 0,
                           "material \"%s\": the base colour must lie between 0 and 1, and the "
                           "emission between 0 and 1e15",
                           own->name);
    exi_scene_edits *edits = &scene->edits;
    if (!exi_reserve(&edits->colors, &edits->color_room, scene->material_count, 1))
        return exi_fail_memory(error);
    for (; edits->material_count < scene->material_count; edits->material_count++)
        edits->colors[edits->material_count] = 0;
    if (base_color)
        memmove(own->base_color, base_color, sizeof own->base_color);
    if (emission)
        memmove(own->emission, emission, sizeof own->emission);
    edits->colors[material] |=
        (base_color ? EXI_EDITED_BASE_COLOR : 0) | (emission ? EXI_EDITED_EMISSION : 0);
    return EXI_OK;
}
