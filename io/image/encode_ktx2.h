/* KTX 2.0 files of linear light, which a GPU takes as they are. */
#ifndef EXI_IO_IMAGE_ENCODE_KTX2_H
#define EXI_IO_IMAGE_ENCODE_KTX2_H

#include "base/job.h"
#include "io/image/encode.h"

typedef enum exi_ktx2_format {
    EXI_KTX2_HALF,
    EXI_KTX2_BC6H,
    EXI_KTX2_ASTC /* needs EXI_HAVE_ASTCENC */
} exi_ktx2_format;

enum {
    EXI_KTX2_MOST_LEVELS = 15
};

/* An image or one of its mipmaps. */
typedef struct exi_ktx2_level {
    exi_image image; /* RGB32F */
    uint8_t *used;   /* for each pixel, 0 if nothing reads it, so that a block need not keep it */
} exi_ktx2_level;

/* The levels x `scale`, clipped to the positive half floats. They are compressed with Zstandard if
 * the build has it. */
exi_status exi_ktx2_encode(const exi_ktx2_level *levels, uint32_t count, float scale,
                           exi_ktx2_format format, exi_job *job, exi_bytes *file);

#endif
