#include "io/bake/reflections.h"

#include "base/memory.h"
#include "engine/render/capture.h"
#include "io/image/encode_exr.h"
#include "io/image/range.h"

exi_status exi_reflections_check(const exi_scene *scene, const exi_write_options *options,
                                 exi_error *error)
{
    for (size_t i = 0; scene->committed && i < options->reflection_count; i++) {
        const double *at = options->reflection_points + 3 * i;
        if (!exi_probe_can_stand(scene, at))
            return exi_fail_at(error, EXI_ERROR_ARGUMENT, scene->name, 0,
                               "the reflection probe at %g, %g, %g is far away from the scene",
                               at[0], at[1], at[2]);
    }
    return EXI_OK;
}

exi_status exi_reflections_place(const exi_bake *bake, const exi_write_options *options,
                                 exi_job *job, exi_probe_sites *sites)
{
    *sites = (exi_probe_sites){0};
    const exi_status status = exi_reflections_check(bake->scene, options, job->error);
    if (status != EXI_OK || options->no_reflections)
        return status;
    exi_vec3 local[EXI_MAX_REFLECTION_PROBES];
    const exi_probe_points named = {local, options->reflection_count};
    for (size_t i = 0; i < named.count; i++)
        local[i] = exi_scene_local(bake->scene, options->reflection_points + 3 * i);
    return exi_place_probes(exi_tracer_for_camera(bake->tracer),
                            named.count ? &named : &bake->reflection_points, sites)
               ? EXI_OK
               : exi_fail_memory(job->error);
}

/* A small page has no detail for a large probe to show. Engines want a power of two. */
static uint32_t choose_side(const exi_bake *bake)
{
    const uint32_t least = 16, most = bake->options.quality == EXI_QUALITY_DRAFT ? 64 : 128;
    uint32_t side = least;
    while (side < most && 4 * side < bake->atlas.resolution)
        side *= 2;
    return side;
}

exi_status exi_reflections_write(const exi_bake *bake, const exi_write_options *options,
                                 const exi_probe_sites *sites, const exi_folder *folder,
                                 exi_job *job)
{
    const uint32_t side = options->reflection_size ? options->reflection_size : choose_side(bake);
    exi_status status = sites->count > 0 ? exi_job_begin(job, "reflections") : EXI_OK;
    for (uint32_t i = 0; status == EXI_OK && i < sites->count; i++) {
        exi_image cube = {0};
        exi_bytes file = {0};
        exi_job_span(job, (double)i / sites->count, (i + 1.0) / sites->count);
        status = exi_capture_bake(bake, &sites->items[i], side, job, &cube);
        if (status == EXI_OK &&
            !exi_exr_encode_scaled(&cube, 1, exi_half_holds(exi_image_magnitude(&cube)), &file))
            status = exi_fail_memory(job->error);
        const exi_span content = exi_bytes_span(&file);
        if (status == EXI_OK)
            status = exi_folder_write(folder, exi_name_reflection(i).text, &content, 1, job->error);
        exi_bytes_free(&file);
        exi_image_free(&cube);
    }
    return status;
}

json_t *exi_reflections_describe(const exi_scene *scene, const exi_probe_sites *sites)
{
    const double *o = scene->origin;
    json_t *list = json_array();
    for (uint32_t i = 0; i < sites->count; i++) {
        const exi_vec3 at = sites->items[i].position, low = sites->items[i].low,
                       high = sites->items[i].high;
        list = exi_json_append(list, json_pack("{ss s[fff] s[fff] s[fff]}", "exr",
                                               exi_name_reflection(i).text, "position", o[0] + at.x,
                                               o[1] + at.y, o[2] + at.z, "low", o[0] + low.x,
                                               o[1] + low.y, o[2] + low.z, "high", o[0] + high.x,
                                               o[1] + high.y, o[2] + high.z));
    }
    return list;
}

bool exi_reflections_restore(const json_t *report, exi_bake *bake)
{
    const json_t *list = json_object_get(report, "reflections");
    exi_probe_points *points = &bake->reflection_points;
    points->items = exi_alloc(EXI_MAX_REFLECTION_PROBES, sizeof *points->items);
    for (size_t i = 0; points->items && i < json_array_size(list) && i < EXI_MAX_REFLECTION_PROBES;
         i++) {
        const json_t *position = json_object_get(json_array_get(list, i), "position");
        double world[3];
        for (size_t axis = 0; axis < 3; axis++)
            world[axis] = json_number_value(json_array_get(position, axis));
        if (exi_probe_can_stand(bake->scene, world))
            points->items[points->count++] = exi_scene_local(bake->scene, world);
    }
    return points->items != NULL;
}
