/* A render as a PNG or EXR file. */
#include "base/memory.h"
#include "engine/render/picture.h"
#include "io/gltf/document.h"
#include "io/image/encode.h"
#include "io/image/encode_exr.h"
#include "io/image/encode_png.h"
#include "io/support/folder.h"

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

static exi_status replace(const char *path, const exi_inputs *inputs, const exi_bytes *file,
                          exi_error *error)
{
    const char *name = exi_path_name(path);
    char *parent = exi_path_beside(path, name == path ? "." : "");
    if (!parent)
        return exi_fail_memory(error);
    const exi_span contents = exi_bytes_span(file);
    exi_folder folder;
    exi_status status = exi_folder_open(&folder, parent, inputs, error);
    if (status == EXI_OK)
        status = exi_folder_claim(&folder, name, error);
    if (status == EXI_OK)
        status = exi_folder_write(&folder, name, &contents, 1, error);
    if (status == EXI_OK)
        status = exi_folder_commit(&folder, error);
    exi_folder_close(&folder);
    free(parent);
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
    exi_picture_options ours;
    exi_bytes file = {0};
    exi_status status = exi_picture_options_read(render, options, &ours, error);
    if (status == EXI_OK)
        status = encode(render, &ours, png, &file, error);
    if (status == EXI_OK)
        status = replace(path, source ? &source->inputs : NULL, &file, error);
    free(file.data);
    return status;
}
