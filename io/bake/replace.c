#include "io/bake/replace.h"

#include "base/memory.h"
#include "io/bake/reflections.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

/* Whether a bake with these options could come to write the file. */
static bool may_write(const char *name, const exi_bake_options *bake,
                      const exi_write_options *writing)
{
    exi_page_file file;
    if (exi_is_reflection_name(name))
        return !writing->no_reflections;
    if (!exi_parse_page_name(name, &file))
        return strcmp(name, EXI_SCENE_FILE) == 0 || strcmp(name, EXI_PREVIEW_FILE) == 0 ||
               strcmp(name, EXI_REPORT_FILE) == 0 ||
               (strcmp(name, EXI_PROBES_FILE) == 0 && bake->probe_spacing > 0);
    return exi_bake_wants_layer(bake, file.kind) && (file.page == 0 || bake->texel_size > 0) &&
           exi_layer_has_file(file.kind, writing->encoding, file.type);
}

static exi_status check_entries(const exi_folder *folder, const exi_bake_options *bake,
                                const exi_write_options *writing, exi_error *error)
{
    DIR *listing = opendir(folder->path);
    if (!listing)
        return exi_fail_system(error, folder->path, "list the folder", errno);
    exi_status status = EXI_OK;
    for (const struct dirent *entry = readdir(listing); entry && status == EXI_OK;
         entry = readdir(listing))
        if (may_write(entry->d_name, bake, writing))
            status = exi_folder_check(folder, entry->d_name, error);
    closedir(listing);
    return status;
}

exi_status exi_bake_check_folder(const exi_scene *scene, const exi_bake_options *bake,
                                 const char *folder, const exi_write_options *options,
                                 exi_error *error)
{
    if (!scene || !folder)
        return exi_fail(error, EXI_ERROR_ARGUMENT, "the check needs a scene and a folder");
    exi_bake_options baking;
    exi_bake_options_init(&baking, sizeof baking);
    exi_struct_read(&baking, sizeof baking, bake);
    exi_write_options writing;
    exi_status status = exi_write_options_read(options, &writing, error);
    if (status == EXI_OK)
        status = exi_reflections_check(scene, &writing, error);
    if (status != EXI_OK || (access(folder, F_OK) != 0 && errno == ENOENT))
        return status;
    const exi_document *document = scene->source;
    exi_folder there;
    status = exi_folder_visit(&there, folder, document ? &document->inputs : NULL, error);
    if (status == EXI_OK)
        status = check_entries(&there, &baking, &writing, error);
    exi_folder_close(&there);
    return status;
}

/* A report may have been edited, so only names that we could have made are believed. */
static exi_status retire_pages(exi_folder *folder, const json_t *pages, exi_error *error)
{
    exi_status status = EXI_OK;
    for (size_t i = 0; i < json_array_size(pages); i++)
        for (exi_file_type type = 0; type < EXI_FILE_TYPES && status == EXI_OK; type++) {
            const char *name = json_string_value(
                json_object_get(json_array_get(pages, i), exi_file_extension(type)));
            exi_page_file file;
            if (name && (exi_parse_page_name(name, &file) || exi_is_reflection_name(name)))
                status = exi_folder_retire(folder, name, error);
        }
    return status;
}

/* A viewer page holds its own copy of the bake, and would go on showing the old one. */
static exi_status retire_view(exi_folder *folder, exi_error *error)
{
    const exi_folder_path path = exi_folder_locate(folder, EXI_VIEW_FILE);
    return exi_view_is_ours(path.text) ? exi_folder_retire(folder, EXI_VIEW_FILE, error) : EXI_OK;
}

/* Only the files that the folder's own report lists are known to be ours to remove. */
exi_status exi_retire_old_bake(exi_folder *folder, exi_error *error)
{
    exi_folder_lock(folder);
    json_t *report;
    exi_status status = exi_report_read(folder, &report, NULL);
    if (status != EXI_OK)
        return status == EXI_ERROR_MEMORY ? exi_fail_memory(error) : EXI_OK;
    status = retire_pages(folder, json_object_get(report, "lightmaps"), error);
    const json_t *layers = json_object_get(report, "layers");
    for (size_t i = 0; i < json_array_size(layers) && status == EXI_OK; i++)
        status = retire_pages(folder, json_object_get(json_array_get(layers, i), "pages"), error);
    if (status == EXI_OK)
        status = retire_pages(folder, json_object_get(report, "reflections"), error);
    if (status == EXI_OK && json_is_object(json_object_get(report, "probes")))
        status = exi_folder_retire(folder, EXI_PROBES_FILE, error);
    json_decref(report);
    return status == EXI_OK ? retire_view(folder, error) : status;
}

bool exi_view_is_ours(const char *path)
{
    char start[sizeof EXI_VIEW_MARK] = "";
    const int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0)
        return false;
    const bool ours = read(file, start, sizeof start - 1) > 0 && strcmp(start, EXI_VIEW_MARK) == 0;
    close(file);
    return ours;
}
