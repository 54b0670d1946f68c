/* HDR, TGA and BMP, which are ours, and our use of libpng, libjpeg and libwebp. */
#include "harness.h"

#include "io/image/image.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    exi_decoded decoded;
    /* EXR is parsed wholly by its own library. */
    if (exi_span_starts((exi_span){data, size}, "v/1"))
        return 0;
    exi_image_decode_float((exi_span){data, size}, &decoded);
    exi_image_free(&decoded.image);
    return 0;
}
