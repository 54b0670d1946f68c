/* The viewer's page, followed by the files that it shows. They go in as base64, so no name from a
 * scene is ever read as HTML. */
#include "io/bake/load.h"
#include "io/bake/write.h"

#include "base/memory.h"
#include "engine/render/viewpoint.h"
#include "io/bake/replace.h"
#include "io/support/base64.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Made by viewer/build.js; empty in a build without three.js. */
extern const char exi_viewer_page[];

/* Bytes in one element: a multiple of three, and far below the longest string of a browser. */
static const size_t PART_SIZE = (size_t)3 << 23;

static bool append_text(exi_bytes *page, const char *text)
{
    return exi_bytes_append(page, text, strlen(text));
}

static bool append_file(exi_bytes *page, const char *name, const exi_bytes *file)
{
    bool done = true;
    for (size_t at = 0; done && at < file->size; at += PART_SIZE)
        done =
            append_text(page, "<script type=\"text/plain\" data-file=\"") &&
            append_text(page, name) && append_text(page, "\">") &&
            exi_base64_encode((exi_span){file->data + at,
                                         file->size - at < PART_SIZE ? file->size - at : PART_SIZE},
                              page) &&
            append_text(page, "</script>\n");
    return done;
}

static exi_status copy_file(const exi_stored *stored, const char *name, exi_bytes *page,
                            exi_error *error)
{
    exi_bytes file = {0};
    exi_status status = exi_folder_read(&stored->folder, name, &file, error);
    if (status == EXI_OK && !append_file(page, name, &file))
        status = exi_fail_memory(error);
    exi_bytes_free(&file);
    return status;
}

static bool append_camera(exi_bytes *page, const exi_camera *camera)
{
    const double *at = camera->position, *forward = camera->forward, *up = camera->up;
    json_t *json =
        json_pack("{s[fff] s[fff] s[fff] sb sf sf}", "position", at[0], at[1], at[2], "forward",
                  forward[0], forward[1], forward[2], "up", up[0], up[1], up[2], "orthographic",
                  camera->orthographic, "fov_y", camera->fov_y, "height", camera->height);
    exi_bytes text = {0};
    const bool done =
        json && exi_json_dump(json, JSON_COMPACT, &text) && append_file(page, "camera.json", &text);
    json_decref(json);
    exi_bytes_free(&text);
    return done;
}

/* Reads the lightmap as well, so that a damaged folder is refused here, and not in the browser. */
static exi_status choose_camera(const exi_stored *stored, const exi_stored_layer *lightmap,
                                exi_job *job, exi_camera *camera)
{
    exi_bake *bake = NULL;
    exi_status status = exi_stored_begin_bake(stored, stored->scene, job, &bake);
    if (status == EXI_OK)
        status = exi_stored_read_layer(stored, lightmap, bake, job);
    if (status == EXI_OK && stored->scene->camera_count > 0)
        *camera = stored->scene->cameras[0];
    else if (status == EXI_OK)
        status = exi_find_viewpoint(bake, job, camera);
    exi_bake_free(bake);
    return status;
}

/* The files that the loader reads, and the error layer. */
static exi_status copy_files(const exi_stored *stored, exi_bytes *page, exi_error *error)
{
    exi_status status = copy_file(stored, EXI_REPORT_FILE, page, error);
    if (status == EXI_OK)
        status = copy_file(stored, EXI_SCENE_FILE, page, error);
    for (size_t i = 0; i < exi_stored_layer_count(stored); i++) {
        exi_stored_layer layer;
        if (!exi_stored_find_layer(stored, i, &layer) ||
            (layer.kind != EXI_LAYER_IRRADIANCE && layer.kind != EXI_LAYER_ERROR))
            continue;
        for (uint32_t k = 0; k < stored->page_count && status == EXI_OK; k++)
            status = copy_file(stored, exi_stored_page_name(&layer, k).text, page, error);
    }
    const size_t reflections = json_array_size(json_object_get(stored->report, "reflections"));
    for (uint32_t i = 0; i < reflections && status == EXI_OK; i++)
        status = copy_file(stored, exi_name_reflection(i).text, page, error);
    if (status == EXI_OK && json_is_object(json_object_get(stored->report, "probes")))
        status = copy_file(stored, EXI_PROBES_FILE, page, error);
    return status;
}

static exi_status make_page(const exi_stored *stored, exi_job *job, exi_bytes *page)
{
    exi_stored_layer lightmap;
    exi_stored_find_layer(stored, 0, &lightmap);
    exi_camera camera;
    exi_status status = choose_camera(stored, &lightmap, job, &camera);
    if (status != EXI_OK)
        return status;
    if (!append_text(page, EXI_VIEW_MARK) || !append_text(page, exi_viewer_page) ||
        !append_camera(page, &camera))
        return exi_fail_memory(job->error);
    status = copy_files(stored, page, job->error);
    return status == EXI_OK ? exi_job_end(job) : status;
}

static exi_status put_page(const char *path, exi_span page, exi_error *error)
{
    char *parent = exi_path_beside(path, strchr(path, '/') ? "" : ".");
    if (!parent)
        return exi_fail_memory(error);
    exi_folder folder;
    exi_status status = exi_folder_open(&folder, parent, NULL, error);
    if (status == EXI_OK)
        status = exi_folder_claim(&folder, exi_path_name(path), error);
    if (status == EXI_OK)
        status = exi_folder_write(&folder, exi_path_name(path), &page, 1, error);
    if (status == EXI_OK)
        status = exi_folder_commit(&folder, error);
    exi_folder_close(&folder);
    free(parent);
    return status;
}

exi_status exi_bake_view(const char *folder, const char *path, const exi_read_options *options,
                         exi_error *error)
{
    if (!folder || !path)
        return exi_fail(error, EXI_ERROR_ARGUMENT, "viewing needs a folder and a file to write");
    if (!exi_viewer_page[0])
        return exi_fail(error, EXI_ERROR_UNSUPPORTED,
                        "this build has no viewer, because three.js was missing; install Node.js "
                        "and npm, and build again with ./run build");
    if (access(path, F_OK) == 0 && !exi_view_is_ours(path))
        return exi_fail_at(error, EXI_ERROR_FILE, path, 0,
                           "it is not a viewer page, so it is not replaced; write somewhere else");
    exi_job job;
    exi_read_job_init(&job, options, error);
    exi_stored stored;
    exi_bytes page = {0};
    exi_status status = exi_stored_open(&stored, folder, &job);
    if (status == EXI_OK)
        status = make_page(&stored, &job, &page);
    exi_stored_close(&stored);
    if (status == EXI_OK)
        status = put_page(path, exi_bytes_span(&page), error);
    exi_bytes_free(&page);
    return status;
}
