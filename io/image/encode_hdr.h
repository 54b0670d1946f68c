/* Radiance pictures (Ward, "Real Pixels", Graphics Gems II, 1991), with run-length coded rows. */
#ifndef EXI_IO_IMAGE_ENCODE_HDR_H
#define EXI_IO_IMAGE_ENCODE_HDR_H

#include "io/image/encode.h"

/* The image x `scale` as Radiance RGBE, which holds nothing below 0. */
bool exi_hdr_encode(const exi_image *image, float scale, exi_bytes *file);

#endif
