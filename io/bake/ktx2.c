/* Bilinear filtering reads a texel of a mipmap from anywhere in the 2 x 2 texels' width round its
 * centre. So that texel is the mean of the charts' light in that square, weighed as the filter
 * weighs it, and the gutters take no part. The chain stops before a square could hold two charts.
 */
#include "io/bake/ktx2.h"

#include "base/memory.h"
#include "engine/raster/raster.h"
#include "io/image/encode_ktx2.h"
#include "io/image/range.h"

#include <string.h>

/* What a span of the rasterizer marks. */
typedef struct page_mask {
    uint8_t *texels;
    size_t side;
} page_mask;

static void mark_span(void *context, int32_t y, int32_t x0, int32_t x1)
{
    const page_mask *mask = context;
    memset(mask->texels + (size_t)y * mask->side + x0, 1, (size_t)(x1 - x0));
}

/* For each texel, whether it is within `reach` of a triangle. The caller frees it; or NULL. */
static uint8_t *mark_texels(const exi_atlas *atlas, uint32_t count, uint32_t page, float reach)
{
    page_mask mask = {exi_alloc_zero(atlas->resolution, atlas->resolution), atlas->resolution};
    const exi_rect all = {0, 0, (int32_t)mask.side, (int32_t)mask.side};
    for (uint32_t i = 0; mask.texels && i < count; i++) {
        if (atlas->chart[i] == EXI_NONE || atlas->page[i] != page)
            continue;
        exi_vec2 corners[3];
        exi_atlas_corners(atlas, i, corners);
        exi_raster_triangle(corners, reach, all, mark_span, &mask);
    }
    return mask.texels;
}

/* A square of level k is 2^(k + 1) texels wide. GPUs want each level to be whole blocks, too. */
static uint32_t count_levels(const exi_bake *bake)
{
    uint32_t count = 1;
    while (count < EXI_KTX2_MOST_LEVELS && (2u << count) - 1 <= bake->options.padding &&
           bake->atlas.resolution % (4u << count) == 0)
        count++;
    return count;
}

static bool make_mipmap(const exi_image *page, const uint8_t *touched, uint32_t level,
                        exi_ktx2_level *made)
{
    const int32_t side = (int32_t)page->width, step = 1 << level, coarse = side / step;
    made->used = exi_alloc((size_t)coarse, (size_t)coarse);
    if (!made->used ||
        !exi_image_create(&made->image, (uint32_t)coarse, (uint32_t)coarse, EXI_IMAGE_RGB32F))
        return false;
    const exi_vec3 *fine = page->pixels;
    for (int32_t i = 0; i < coarse * coarse; i++) {
        exi_vec3 sum = {0};
        float total = 0;
        for (int32_t dy = -step; dy < step; dy++)
            for (int32_t dx = -step; dx < step; dx++) {
                const int32_t x = i % coarse * step + step / 2 + dx;
                const int32_t y = i / coarse * step + step / 2 + dy;
                if (x < 0 || y < 0 || x >= side || y >= side || !touched[y * side + x])
                    continue;
                const float weight = ((float)step - fabsf((float)dx + 0.5f)) *
                                     ((float)step - fabsf((float)dy + 0.5f));
                sum = exi_add_scaled(sum, fine[y * side + x], weight);
                total += weight;
            }
        made->used[i] = total > 0;
        ((exi_vec3 *)made->image.pixels)[i] = exi_scale(sum, total > 0 ? 1 / total : 0);
    }
    return true;
}

/* 1, or else the power of two that brings a page into the range of half floats. */
static float choose_intensity(float peak)
{
    int exponent = 0;
    if (!exi_half_holds(peak))
        frexpf(peak / 0x1p15f, &exponent);
    return ldexpf(1, exponent);
}

exi_status exi_encode_ktx2_page(const exi_bake *bake, const exi_write_options *options,
                                exi_output_page *page, exi_job *job, exi_bytes *file)
{
    static const char *const names[] = {"half", "bc6h", "astc"};
    const exi_ktx2_format format = (exi_ktx2_format)(options->encoding - EXI_ENCODING_KTX2);
    const uint32_t number = page->file.page, faces = bake->atlas.faces.count;
    const exi_image *image = &bake->pages[number];
    const float scale = options->divide_by_pi ? 1 / EXI_PI_F : 1;
    page->encoding = names[format];
    page->intensity = choose_intensity(scale * exi_image_magnitude(image));
    page->levels = count_levels(bake);
    if (page->intensity != 1)
        exi_job_warn(job,
                     "%s: its light is beyond the range of half floats, so it is scaled; multiply "
                     "it by %g, the report's ktx2_intensity",
                     exi_name_page(page->file).text, page->intensity);

    exi_ktx2_level levels[EXI_KTX2_MOST_LEVELS] = {
        {*image, mark_texels(&bake->atlas, faces, number, 1)}};
    uint8_t *touched = mark_texels(&bake->atlas, faces, number, 0.5f);
    bool made = levels[0].used && touched;
    for (uint32_t i = 1; made && i < page->levels; i++)
        made = make_mipmap(image, touched, i, &levels[i]);
    const exi_status status =
        made ? exi_ktx2_encode(levels, page->levels, scale / page->intensity, format, job, file)
             : exi_fail_memory(job->error);
    for (uint32_t i = 0; i < page->levels; i++) {
        free(levels[i].used);
        if (i > 0)
            exi_image_free(&levels[i].image);
    }
    free(touched);
    return status;
}
