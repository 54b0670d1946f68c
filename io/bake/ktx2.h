/* A page of the lightmap as a KTX2 file, with mipmaps that keep its charts apart. */
#ifndef EXI_IO_BAKE_KTX2_H
#define EXI_IO_BAKE_KTX2_H

#include "io/bake/pages.h"

/* Makes the file and completes `page`. */
exi_status exi_encode_ktx2_page(const exi_bake *bake, const exi_write_options *options,
                                exi_output_page *page, exi_job *job, exi_bytes *file);

#endif
