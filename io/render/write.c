/* A render as a PNG or EXR file. */
#include "base/memory.h"
#include "engine/render/picture.h"
#include "io/folder.h"
#include "io/gltf/document.h"
#include "io/image/encode.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static exi_status encode(const exi_render *render, const exi_picture_options *options, bool png,
                         exi_bytes *file, exi_error *error)
{
    if (!png)
        return exi_exr_encode(&render->images[options->component], file) ? EXI_OK
                                                                         : exi_fail_memory(error);
    exi_image picture;
    if (!exi_image_create(&picture, render->info.width, render->info.height, EXI_IMAGE_RGBA8))
        return exi_fail_memory(error);
    exi_status status = exi_render_tone_map(render, options, picture.pixels, error);
    if (status == EXI_OK && !exi_png_encode(&picture, 1, file))
        status = exi_fail_memory(error);
    exi_image_free(&picture);
    return status;
}

/* The file is written in a hidden folder beside its place, and moved there once it is complete. */
static exi_status replace(const char *path, const exi_bytes *file, exi_error *error)
{
    const size_t length = (size_t)(exi_path_name(path) - path);
    char parent[PATH_MAX] = ".", staged[PATH_MAX];
    if (length >= sizeof parent)
        return exi_fail_system(error, path, "write", ENAMETOOLONG);
    if (length > 0)
        snprintf(parent, length > 1 ? length : 2, "%s", path);
    const exi_inputs none = {0};
    exi_folder folder;
    exi_status status = exi_folder_open(&folder, parent, &none, error);
    if (status != EXI_OK) {
        exi_folder_close(&folder);
        return status;
    }
    snprintf(staged, sizeof staged, "%s/image", folder.staging);
    FILE *stream = fopen(staged, "wb");
    bool done = stream && fwrite(file->data, 1, file->size, stream) == file->size;
    done = stream && fclose(stream) == 0 && done;
    if (!done || rename(staged, path) != 0) {
        status = exi_fail_system(error, path, "write", errno);
        remove(staged);
    }
    exi_folder_close(&folder);
    return status;
}

exi_status exi_render_write(const exi_render *render, const char *path,
                            const exi_picture_options *options, exi_error *error)
{
    const char *extension = strrchr(exi_path_name(path), '.');
    const bool png = extension && strcasecmp(extension, ".png") == 0;
    if (!png && !(extension && strcasecmp(extension, ".exr") == 0))
        return exi_fail_at(error, EXI_ERROR_ARGUMENT, path, 0, "the name must end in .png or .exr");
    const exi_document *source = render->scene->source;
    if (source && exi_inputs_hold(&source->inputs, path))
        return exi_fail_at(error, EXI_ERROR_FILE, path, 0,
                           "the scene was read from this file, so it is not replaced");
    exi_picture_options ours;
    exi_bytes file = {0};
    exi_status status = exi_picture_options_read(render, options, &ours, error);
    if (status == EXI_OK)
        status = encode(render, &ours, png, &file, error);
    if (status == EXI_OK)
        status = replace(path, &file, error);
    free(file.data);
    return status;
}
