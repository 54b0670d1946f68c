/* Adding what a pass has found to the page. */
#include "engine/lightmap/passes/page.h"

enum {
    ROWS_A_TASK = 32
};

typedef struct adding {
    const exi_page *page;
    const exi_texels *from;
    const exi_vec3 *images;
    const float *variance;
} adding;

static bool add_rows(void *context, exi_range rows)
{
    const adding *a = context;
    const exi_page *page = a->page;
    const exi_coarse_grid *coarse = a->from == page->texels ? NULL : page->coarse;
    const size_t first = rows.begin * page->texels->resolution,
                 end = rows.end * page->texels->resolution;
    for (size_t image = 0; image < exi_image_count(page); image++) {
        const exi_vec3 *values = a->images + image * a->from->resolution * a->from->resolution;
        exi_vec3 *sum = image ? page->vector[image - 1] : page->irradiance;
        for (size_t i = first; i < end; i++)
            sum[i] = exi_add(sum[i], coarse ? exi_coarse_grid_mean(coarse, values, i) : values[i]);
    }
    for (size_t i = first; a->variance && i < end; i++)
        if (!coarse || coarse->sources[i])
            page->variance[i] += a->variance[coarse ? exi_coarse_texel_of(coarse, i) : i];
    return true;
}

exi_status exi_page_add(const exi_page *page, const exi_texels *from, const exi_vec3 *images,
                        const float *variance)
{
    return exi_parallel_quiet(page->job, page->texels->resolution, ROWS_A_TASK, add_rows,
                              &(adding){page, from, images, variance});
}
