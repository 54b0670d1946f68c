/* Adding a page to an image straight from its file, which is most of the work of a mix. */
#ifndef EXI_IO_BAKE_ADD_EXR_H
#define EXI_IO_BAKE_ADD_EXR_H

#include "base/job.h"
#include "engine/texture/texture.h"

/* Adds `weight` x the file to an RGB32F image, and sets `taken`, if the file is an uncompressed
 * 32-bit EXR of the same size. Any other file is left to the general reader. */
exi_status exi_add_plain_exr(const char *path, exi_vec3 weight, exi_image *image, exi_job *job,
                             bool *taken);

#endif
