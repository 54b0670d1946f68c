#include "io/image/astc_encoder.h"

#define ASTCENC_DYNAMIC_LIBRARY /* whose functions have C names */
#include <astcenc.h>

#include <new>

static astcenc_context *context_of(exi_astc *encoder)
{
    return reinterpret_cast<astcenc_context *>(encoder);
}

exi_astc *exi_astc_create(void)
{
    astcenc_config config;
    astcenc_context *context = nullptr;
    try {
        if (astcenc_config_init(ASTCENC_PRF_HDR_RGB_LDR_A, 4, 4, 1, ASTCENC_PRE_FAST,
                                ASTCENC_FLG_SELF_DECOMPRESS_ONLY, &config) != ASTCENC_SUCCESS ||
            astcenc_context_alloc(&config, 1, &context) != ASTCENC_SUCCESS)
            return nullptr;
    } catch (const std::bad_alloc &) {
        return nullptr;
    }
    return reinterpret_cast<exi_astc *>(context);
}

void exi_astc_free(exi_astc *encoder)
{
    if (encoder)
        astcenc_context_free(context_of(encoder));
}

bool exi_astc_encode(exi_astc *encoder, const uint16_t halves[64], uint8_t block[16])
{
    void *slice = const_cast<uint16_t *>(halves);
    astcenc_image image = {4, 4, 1, ASTCENC_TYPE_F16, &slice};
    const astcenc_swizzle opaque = {ASTCENC_SWZ_R, ASTCENC_SWZ_G, ASTCENC_SWZ_B, ASTCENC_SWZ_1};
    return astcenc_compress_image(context_of(encoder), &image, &opaque, block, 16, 0) ==
           ASTCENC_SUCCESS;
}
