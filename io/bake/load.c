#include "io/bake/load.h"

#include "base/memory.h"
#include "io/bake/add_exr.h"
#include "io/bake/fingerprint.h"
#include "io/bake/load_atlas.h"
#include "io/bake/probes.h"
#include "io/bake/reflections.h"
#include "io/image/image.h"

#include <exitance/load.h>

#include <string.h>

void exi_read_options_init(exi_read_options *options, size_t size)
{
    const exi_read_options defaults = {0};
    exi_struct_write(options, size, &defaults, sizeof defaults);
}

void exi_read_job_init(exi_job *job, const exi_read_options *options, exi_error *error)
{
    exi_read_options ours;
    exi_read_options_init(&ours, sizeof ours);
    exi_struct_read(&ours, sizeof ours, options);
    exi_job_init(job, ours.threads, 0, &ours.monitor, error);
}

size_t exi_stored_layer_count(const exi_stored *stored)
{
    return 1 + json_array_size(json_object_get(stored->report, "layers"));
}

bool exi_stored_find_layer(const exi_stored *stored, size_t index, exi_stored_layer *layer)
{
    *layer = (exi_stored_layer){EXI_LAYER_IRRADIANCE, 0, "",
                                json_object_get(stored->report, "lightmaps")};
    if (index == 0)
        return true;
    const json_t *json = json_array_get(json_object_get(stored->report, "layers"), index - 1);
    const char *kind = json_string_value(json_object_get(json, "kind"));
    const char *name = json_string_value(json_object_get(json, "name"));
    layer->part = exi_json_index(json_object_get(json, "part"), SIZE_MAX);
    layer->name = name ? name : "";
    layer->pages = json_object_get(json, "pages");
    while (kind && ++layer->kind <= EXI_LAYER_GROUP)
        if (strcmp(kind, exi_layer_stem(layer->kind)) == 0)
            return true;
    return false;
}

/* The name is made anew, so that a report cannot lead to a file outside its folder. */
exi_file_name exi_stored_page_name(const exi_stored_layer *layer, uint32_t page)
{
    const bool hdr = json_object_get(json_array_get(layer->pages, page), "hdr") != NULL;
    return exi_name_page(
        (exi_page_file){layer->kind, layer->part, page, hdr ? EXI_FILE_HDR : EXI_FILE_EXR});
}

/* What turns the values in a layer's files into those of a bake. */
static float unit_scale(const exi_stored *stored, exi_layer_kind kind)
{
    const char *unit = json_string_value(json_object_get(stored->report, "unit"));
    return exi_layer_is_light(kind) && unit && strcmp(unit, "E/pi") == 0 ? EXI_PI_F : 1;
}

static exi_status read_layout(exi_stored *stored, exi_error *error)
{
    stored->page_count = (uint32_t)json_array_size(json_object_get(stored->report, "lightmaps"));
    stored->resolution = exi_json_index(exi_json_find(stored->report, "bake", "resolution", NULL),
                                        EXI_MAX_RESOLUTION + 1);
    if (stored->page_count > 0 && stored->resolution != EXI_NONE && stored->resolution > 0)
        return EXI_OK;
    return exi_fail_at(error, EXI_ERROR_INPUT,
                       exi_folder_locate(&stored->folder, EXI_REPORT_FILE).text, 0,
                       "it lists no lightmaps, or not their resolution");
}

exi_status exi_stored_open(exi_stored *stored, const char *path, exi_job *job)
{
    *stored = (exi_stored){0};
    exi_status status = exi_folder_visit(&stored->folder, path, NULL, job->error);
    if (status == EXI_OK)
        status = exi_report_read(&stored->folder, &stored->report, job->error);
    if (status == EXI_OK)
        status = read_layout(stored, job->error);
    if (status == EXI_OK)
        status = exi_job_begin(job, "read bake");
    if (status != EXI_OK)
        return status;
    exi_load_options options;
    exi_load_options_init(&options, sizeof options);
    options.threads = job->threads;
    return exi_scene_load(exi_folder_locate(&stored->folder, EXI_SCENE_FILE).text, &options,
                          &stored->scene, job->error);
}

void exi_stored_close(exi_stored *stored)
{
    exi_folder_close(&stored->folder);
    json_decref(stored->report);
    exi_scene_free(stored->scene);
    *stored = (exi_stored){0};
}

/* With no patches, every side leads to the one light after the last, which is black. */
static bool darken_backs(exi_bake *bake)
{
    exi_patches *patches = &bake->system.patches;
    const size_t sides = 2 * (size_t)bake->scene->triangle_count;
    bake->patch_light = exi_alloc_zero(1, sizeof *bake->patch_light);
    patches->nodes = exi_alloc(sides, sizeof *patches->nodes);
    for (size_t side = 0; patches->nodes && side < sides; side++)
        patches->nodes[side] = (exi_patch_node){.link = EXI_PATCH_LEAF};
    return bake->patch_light && patches->nodes;
}

exi_status exi_stored_begin_bake(const exi_stored *stored, const exi_scene *scene, exi_job *job,
                                 exi_bake **bake)
{
    exi_bake *made = *bake = exi_alloc_zero(1, sizeof *made);
    if (!made)
        return exi_fail_memory(job->error);
    made->scene = scene;
    exi_report_restore(stored->report, made);
    made->info.pages = stored->page_count;
    const exi_status status = exi_stored_atlas(stored, scene, &made->atlas, job->error);
    if (status != EXI_OK)
        return status;
    made->atlas.chart_count = made->info.charts;
    made->atlas.coverage = made->info.coverage;
    made->atlas.texel_size = made->info.texel_size;
    return darken_backs(made) && exi_reflections_restore(stored->report, made)
               ? exi_tracer_create(scene, job, &made->tracer)
               : exi_fail_memory(job->error);
}

static exi_status add_any_image(const char *path, exi_vec3 weight, exi_image *page,
                                exi_error *error)
{
    exi_image image;
    exi_status status = exi_image_read_float(path, NULL, &image, error);
    if (status != EXI_OK)
        return status;
    if (image.width != page->width || image.height != page->height)
        status = exi_fail_at(error, EXI_ERROR_INPUT, path, 0,
                             "it is %u x %u, but the bake's pages are %u x %u", image.width,
                             image.height, page->width, page->height);
    exi_vec3 *to = page->pixels;
    const exi_vec3 *from = image.pixels;
    for (size_t i = 0; status == EXI_OK && i < (size_t)image.width * image.height; i++)
        to[i] = exi_add(to[i], exi_mul(from[i], weight));
    exi_image_free(&image);
    return status;
}

exi_status exi_stored_add_pages(const exi_stored *stored, const exi_stored_layer *layer,
                                exi_vec3 weight, exi_image *pages, exi_job *job)
{
    weight = exi_scale(weight, unit_scale(stored, layer->kind));
    exi_status status = EXI_OK;
    for (uint32_t page = 0; page < stored->page_count && status == EXI_OK; page++) {
        const exi_folder_path path =
            exi_folder_locate(&stored->folder, exi_stored_page_name(layer, page).text);
        bool taken;
        status = exi_add_plain_exr(path.text, weight, &pages[page], job, &taken);
        if (!taken)
            status = add_any_image(path.text, weight, &pages[page], job->error);
        if (status == EXI_OK)
            status = exi_job_progress(job, (page + 1.0) / stored->page_count);
    }
    return status;
}

exi_status exi_stored_read_layer(const exi_stored *stored, const exi_stored_layer *layer,
                                 exi_bake *bake, exi_job *job)
{
    exi_image *pages = exi_bake_add_layer(bake, layer->kind, layer->name);
    return pages ? exi_stored_add_pages(stored, layer, exi_v3(1, 1, 1), pages, job)
                 : exi_fail_memory(job->error);
}

static exi_status read_probes(const exi_stored *stored, exi_probe_grid *grid, exi_error *error)
{
    if (!json_is_object(json_object_get(stored->report, "probes")))
        return EXI_OK;
    const exi_folder_path path = exi_folder_locate(&stored->folder, EXI_PROBES_FILE);
    exi_bytes file = {0};
    exi_status status = exi_file_read(path.text, NULL, &file, error);
    if (status == EXI_OK)
        status = exi_probes_decode(exi_bytes_span(&file), path.text, grid, error);
    exi_bytes_free(&file);
    return status;
}

static void warn_if_changed(const exi_stored *stored, const char *key, exi_fingerprint now,
                            const char *what, const exi_scene *scene, exi_job *job)
{
    const char *then = json_string_value(exi_json_find(stored->report, "scene", key, NULL));
    if (then && strcmp(then, now.text) != 0)
        exi_job_warn(job,
                     "%s: it was baked with other %s than %s has now, so its light may not fit",
                     stored->folder.path, what, scene->name);
}

static exi_status read_bake(const exi_stored *stored, const exi_scene *scene, exi_job *job,
                            exi_bake **bake)
{
    exi_status status = exi_stored_begin_bake(stored, scene, job, bake);
    const size_t count = exi_stored_layer_count(stored);
    for (size_t i = 0; i < count && status == EXI_OK; i++) {
        exi_job_span(job, (double)i / (double)count, (double)(i + 1) / (double)count);
        exi_stored_layer layer;
        if (exi_stored_find_layer(stored, i, &layer))
            status = exi_stored_read_layer(stored, &layer, *bake, job);
    }
    if (status == EXI_OK)
        status = read_probes(stored, &(*bake)->probes, job->error);
    if (status != EXI_OK)
        return status;
    warn_if_changed(stored, "lights_hash", exi_fingerprint_lights(scene), "lamps or sky", scene,
                    job);
    const json_t *stated = exi_json_find(stored->report, "scene", "materials_revision", NULL);
    const unsigned revision = stated ? (unsigned)json_integer_value(stated) : 1;
    if (revision <= EXI_MATERIAL_REVISION)
        warn_if_changed(stored, "materials_hash", exi_fingerprint_materials(scene, revision),
                        "materials", scene, job);
    return exi_job_end(job);
}

exi_status exi_bake_load(const exi_scene *scene, const char *folder,
                         const exi_read_options *options, exi_bake **bake, exi_error *error)
{
    if (!scene || !scene->committed || !folder || !bake)
        return exi_fail(error, EXI_ERROR_ARGUMENT,
                        "loading a bake needs a committed scene and a folder");
    *bake = NULL;
    exi_job job;
    exi_read_job_init(&job, options, error);
    exi_stored stored;
    exi_status status = exi_stored_open(&stored, folder, &job);
    if (status == EXI_OK)
        status = read_bake(&stored, scene, &job, bake);
    exi_stored_close(&stored);
    if (status != EXI_OK) {
        exi_bake_free(*bake);
        *bake = NULL;
    }
    return status;
}
