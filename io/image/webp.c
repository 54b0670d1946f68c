/* Reading WebP through libwebp. */
#include "io/image/image.h"

#ifdef EXI_HAVE_WEBP
#include <webp/decode.h>

static bool check(VP8StatusCode code, exi_decoded *decoded)
{
    if (code == VP8_STATUS_OUT_OF_MEMORY)
        return exi_decoded_fail(decoded, EXI_ERROR_MEMORY, "out of memory");
    if (code == VP8_STATUS_UNSUPPORTED_FEATURE)
        return exi_decoded_fail(decoded, EXI_ERROR_UNSUPPORTED,
                                "an animated WebP cannot be decoded");
    return code == VP8_STATUS_OK ||
           exi_decoded_fail(decoded, EXI_ERROR_INPUT, "damaged WebP%s",
                            code == VP8_STATUS_NOT_ENOUGH_DATA ? ": the file is cut short" : "");
}

void exi_webp_decode(exi_span file, exi_decoded *decoded)
{
    WebPDecoderConfig config;
    if (!WebPInitDecoderConfig(&config)) {
        exi_decoded_fail(decoded, EXI_ERROR_INTERNAL, "libwebp is not the version built against");
        return;
    }
    /* A plain colour takes a few bytes at any size, so the file's length sets no bound. */
    if (!check(WebPGetFeatures(file.data, file.size, &config.input), decoded) ||
        !exi_decoded_create(decoded, (uint32_t)config.input.width, (uint32_t)config.input.height,
                            INFINITY))
        return;
    config.output.colorspace = MODE_RGBA;
    config.output.is_external_memory = 1;
    config.output.u.RGBA = (WebPRGBABuffer){decoded->image.pixels, 4 * config.input.width,
                                            exi_image_bytes(&decoded->image)};
    check(WebPDecode(file.data, file.size, &config), decoded);
}
#else
void exi_webp_decode(exi_span file, exi_decoded *decoded)
{
    (void)file;
    exi_decoded_fail(decoded, EXI_ERROR_UNSUPPORTED,
                     "WebP needs libwebp, which this build of Exitance lacks");
}
#endif
