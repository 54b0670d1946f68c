#include "io/bake/pages.h"

#include "base/memory.h"
#include "io/image/encode.h"
#include "io/image/encode_exr.h"
#include "io/image/encode_hdr.h"
#include "io/image/encode_png.h"
#include "io/image/range.h"

/* An estimate of error needs few digits, so halves serve for one that is this much dimmer. */
static const float ERROR_LEEWAY = 256;

exi_output_page *exi_list_pages(const exi_bake *bake, exi_encoding encoding, size_t *count)
{
    exi_output_page *pages = exi_alloc((size_t)bake->info.layers * bake->atlas.page_count,
                                       EXI_FILE_TYPES * sizeof *pages);
    *count = 0;
    for (uint32_t i = 0; pages && i < bake->info.layers; i++) {
        const exi_layer *layer = &bake->layers[i];
        for (uint32_t page = 0; page < bake->atlas.page_count; page++)
            for (exi_file_type type = 0; type < EXI_FILE_TYPES; type++)
                if (exi_layer_has_file(layer->kind, encoding, type))
                    pages[(*count)++] = (exi_output_page){
                        .file = {layer->kind, layer->part, page, type}, .layer = i};
    }
    return pages;
}

static bool encode_exr(const exi_image *image, float scale, exi_encoding encoding,
                       exi_output_page *page, exi_bytes *file)
{
    const exi_layer_kind kind = page->file.kind;
    const bool chosen =
        (kind == EXI_LAYER_IRRADIANCE || kind == EXI_LAYER_GROUP) && encoding < EXI_ENCODING_KTX2;
    bool half = !chosen || encoding == EXI_ENCODING_HALF;
    const float peak = half && exi_layer_is_light(kind) ? scale * exi_image_magnitude(image) : 0;
    if (!chosen)
        half = exi_half_holds(kind == EXI_LAYER_ERROR && peak < 1 ? ERROR_LEEWAY * peak : peak);
    else if (peak > EXI_HALF_MAX)
        page->overflow = peak;
    page->encoding = half ? "half" : "float";
    return exi_exr_encode_scaled(image, scale, half, file);
}

static bool encode_lightmap_png(const exi_image *image, float scale,
                                const exi_write_options *options, exi_output_page *page,
                                exi_baked_page *embedded, exi_bytes *file)
{
    exi_image_range range = exi_image_measure(image);
    embedded->intensity = range.white;
    if (!exi_png_encode(image, range.white, &embedded->png))
        return false;
    const bool hdr = options->embed == EXI_EMBED_AUTO
                         ? range.clipped > 0 || exi_image_bands(image, range.white)
                         : options->embed == EXI_EMBED_HDR;
    if (hdr && !exi_hdr_encode(image, 1 / range.white, &embedded->hdr))
        return false;
    const bool rgbm = options->png == EXI_PNG_RGBM;
    if (rgbm)
        range = exi_image_measure_rgbm(image);
    page->encoding = rgbm ? "rgbm" : "srgb";
    page->intensity = scale * range.white;
    page->clipped = range.clipped;
    return rgbm ? exi_png_encode_rgbm(image, range.white, file)
                : exi_bytes_append(file, embedded->png.data, embedded->png.size);
}

bool exi_encode_page(const exi_bake *bake, const exi_write_options *options, exi_output_page *page,
                     exi_baked_page *embedded, exi_bytes *file)
{
    const exi_image *image = &bake->layers[page->layer].pages[page->file.page];
    const bool light = exi_layer_is_light(page->file.kind);
    const float scale = light && options->divide_by_pi ? 1 / EXI_PI_F : 1;
    if (page->file.type == EXI_FILE_EXR)
        return encode_exr(image, scale, options->encoding, page, file);
    if (page->file.type == EXI_FILE_HDR) {
        page->encoding = "rgbe";
        return exi_hdr_encode(image, scale, file);
    }
    if (light)
        return encode_lightmap_png(image, scale, options, page, &embedded[page->file.page], file);
    page->encoding = "linear";
    return exi_png_encode_linear(image, file);
}
