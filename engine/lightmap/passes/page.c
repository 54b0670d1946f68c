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
    const exi_sites *sites = a->from == page->texels ? NULL : page->sites;
    const size_t first = rows.begin * page->texels->side, end = rows.end * page->texels->side;
    for (size_t image = 0; image < exi_image_count(page); image++) {
        const exi_vec3 *values = a->images + image * a->from->side * a->from->side;
        exi_vec3 *sum = image ? page->vector[image - 1] : page->irradiance;
        for (size_t i = first; i < end; i++)
            sum[i] = exi_add(sum[i], sites ? exi_sites_mean(sites, values, i) : values[i]);
    }
    for (size_t i = first; a->variance && i < end; i++)
        if (!sites || sites->sources[i])
            page->variance[i] += a->variance[sites ? exi_site_of(sites, i) : i];
    return true;
}

exi_status exi_page_add(const exi_page *page, const exi_texels *from, const exi_vec3 *images,
                        const float *variance)
{
    return exi_parallel_quiet(page->job, page->texels->side, ROWS_A_TASK, add_rows,
                              &(adding){page, from, images, variance});
}
