/* Skies from image files. */
#include <exitance/load.h>

#include "base/memory.h"
#include "io/gltf/document.h"
#include "io/image/image.h"

/* Resampling leaves values below zero round a sun, and half floats overflow inside it. */
static void tidy(exi_image *image, float scale)
{
    const float largest_half = 65504;
    float *values = image->pixels;
    for (size_t i = 0; i < 3 * (size_t)image->width * image->height; i++)
        values[i] = values[i] > 0 ? scale * (isinf(values[i]) ? largest_half : values[i]) : 0;
}

exi_status exi_scene_load_sky_with(exi_scene *scene, const char *path, float scale, float turn,
                                   const exi_load_options *options, exi_error *error)
{
    if (!path || !path[0] || !(scale >= 0 && isfinite(scale)))
        return exi_fail(error, EXI_ERROR_ARGUMENT,
                        "a sky needs a file's name, and a finite scale that is not negative");
    exi_document *document = scene->source;
    exi_load_options ours = {0};
    exi_struct_read(&ours, sizeof ours, options);
    exi_job job;
    exi_job_init(&job, 1, 0, &ours.monitor, error);
    exi_image image;
    exi_status status =
        exi_image_read_warning(path, document ? &document->inputs : NULL, &job, &image);
    if (status != EXI_OK)
        return status;
    tidy(&image, scale);
    exi_error cause;
    status = exi_scene_set_sky_image(scene, image.width, image.height, image.pixels, turn, &cause);
    exi_image_free(&image);
    return status == EXI_OK ? status : exi_fail_at(error, status, path, 0, "%s", cause.message);
}

exi_status exi_scene_load_sky(exi_scene *scene, const char *path, float scale, float turn,
                              exi_error *error)
{
    return exi_scene_load_sky_with(scene, path, scale, turn, NULL, error);
}
