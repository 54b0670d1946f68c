#include "engine/lightmap/texels/coarse_grid.h"

#include "base/memory.h"

enum {
    ROWS_A_TASK = 32
};

typedef struct choosing {
    const exi_texels *page;
    exi_sites *sites;
    size_t half;    /* even rows, or columns, of the page */
    size_t *strays; /* for each task: how many of its texels need a site of their own */
} choosing;

static bool is_used(const exi_texels *page, size_t index)
{
    return page->grid[index].triangle != EXI_NONE;
}

static bool is_linked(const exi_texels *page, size_t index, uint8_t link)
{
    return page->links[index] & link;
}

/* The bits of the sites, left and right, that a texel of an even row is or is linked to. */
static uint32_t sites_in_row(const exi_texels *page, size_t index, size_t x)
{
    if (x % 2 == 0)
        return is_used(page, index);
    return (uint32_t)is_linked(page, index - 1, EXI_LINK_RIGHT) |
           (uint32_t)is_linked(page, index, EXI_LINK_RIGHT) << 1;
}

/* A texel's source, among the sites round it; 0 if links lead to none of them. */
static uint32_t own_source(const choosing *c, size_t x, size_t y)
{
    const exi_texels *page = c->page;
    const size_t side = page->side, index = y * side + x;
    uint32_t bits = y % 2 == 0 ? sites_in_row(page, index, x) : 0;
    if (y % 2 && is_linked(page, index - side, EXI_LINK_DOWN))
        bits |= sites_in_row(page, index - side, x);
    if (y % 2 && is_linked(page, index, EXI_LINK_DOWN))
        bits |= sites_in_row(page, index + side, x) << 2;
    return bits ? 16 * (uint32_t)(y / 2 * c->sites->texels.side + x / 2) + bits : 0;
}

/* Its own, or else that of a linked neighbour. */
static uint32_t find_source(const choosing *c, size_t x, size_t y)
{
    const exi_texels *page = c->page;
    const size_t index = y * page->side + x;
    uint32_t source = own_source(c, x, y);
    if (!source && is_linked(page, index, EXI_LINK_RIGHT))
        source = own_source(c, x + 1, y);
    if (!source && is_linked(page, index, EXI_LINK_DOWN))
        source = own_source(c, x, y + 1);
    if (!source && x > 0 && is_linked(page, index - 1, EXI_LINK_RIGHT))
        source = own_source(c, x - 1, y);
    if (!source && y > 0 && is_linked(page, index - page->side, EXI_LINK_DOWN))
        source = own_source(c, x, y - 1);
    return source;
}

/* The squares are numbered as if the sites had only `half` columns. */
static bool find_sources(void *context, exi_range rows)
{
    const choosing *c = context;
    const size_t side = c->page->side;
    size_t strays = 0;
    for (size_t y = rows.begin; y < rows.end; y++) {
        for (size_t x = 0; x < side; x++) {
            const uint32_t source = c->sites->sources[y * side + x] = find_source(c, x, y);
            strays += !source && is_used(c->page, y * side + x);
        }
    }
    c->strays[rows.index] = strays;
    return true;
}

/* Strays fill the places right of the even texels, and then the rows below them. */
static size_t place_of_stray(const choosing *c, size_t stray)
{
    const size_t side = c->sites->texels.side, spare = side - c->half;
    return stray < spare * c->half ? stray / spare * side + c->half + stray % spare
                                   : c->half * c->half + stray;
}

static bool copy_sites(void *context, exi_range rows)
{
    const choosing *c = context;
    const exi_texels *page = c->page;
    exi_texels *texels = &c->sites->texels;
    const size_t side = page->side;
    const uint32_t half = (uint32_t)c->half, spare = texels->side - half;
    size_t stray = c->strays[rows.index];
    for (size_t y = rows.begin; y < rows.end; y++) {
        for (size_t x = 0; y % 2 == 0 && x < side; x += 2) {
            const size_t index = y * side + x, site = y / 2 * texels->side + x / 2;
            texels->grid[site] = page->grid[index];
            c->sites->texel_of[site] = (uint32_t)index;
            if (is_linked(page, index, EXI_LINK_RIGHT))
                texels->links[site] |= page->links[index + 1] & EXI_LINK_RIGHT;
            if (is_linked(page, index, EXI_LINK_DOWN))
                texels->links[site] |= page->links[index + side] & EXI_LINK_DOWN;
        }
        for (size_t index = y * side; index < (y + 1) * side; index++) {
            uint32_t *source = &c->sites->sources[index];
            if (*source) {
                *source += 16 * (*source / 16 / half * spare);
            } else if (is_used(page, index)) {
                const size_t site = place_of_stray(c, stray++);
                texels->grid[site] = page->grid[index];
                c->sites->texel_of[site] = (uint32_t)index;
                *source = 16 * (uint32_t)site + 1;
            }
        }
    }
    return true;
}

static exi_status fill_page(choosing *c, const exi_atlas *atlas, exi_job *job)
{
    exi_texels *texels = &c->sites->texels;
    size_t strays = 0;
    for (size_t task = 0; task < exi_range_count(c->page->side, ROWS_A_TASK); task++) {
        const size_t own = c->strays[task];
        c->strays[task] = strays;
        strays += own;
    }
    texels->side = (uint32_t)ceil(sqrt((double)(c->half * c->half + strays)));
    const size_t count = (size_t)texels->side * texels->side;
    texels->grid = exi_alloc(count, sizeof *texels->grid);
    texels->links = exi_alloc_zero(count, sizeof *texels->links);
    c->sites->texel_of = exi_alloc(count, sizeof *c->sites->texel_of);
    if (!texels->grid || !texels->links || !c->sites->texel_of)
        return exi_fail_memory(job->error);
    for (size_t spare = strays; spare < count - c->half * c->half; spare++)
        texels->grid[place_of_stray(c, spare)] = (exi_texel){.triangle = EXI_NONE};
    const exi_status status = exi_parallel_quiet(job, c->page->side, ROWS_A_TASK, copy_sites, c);
    return status == EXI_OK ? exi_texels_tile(atlas, job, texels) : status;
}

exi_status exi_sites_choose(const exi_texels *texels, const exi_atlas *atlas, exi_job *job,
                            exi_sites *sites)
{
    const size_t side = texels->side, half = (side + 1) / 2;
    *sites = (exi_sites){.texels = {texels->scene, .side = (uint32_t)half},
                         .sources = exi_alloc(side * side, sizeof *sites->sources)};
    choosing c = {texels, sites, half,
                  .strays = exi_alloc(exi_range_count(side, ROWS_A_TASK), sizeof *c.strays)};
    exi_status status = sites->sources && c.strays
                            ? exi_parallel_quiet(job, side, ROWS_A_TASK, find_sources, &c)
                            : exi_fail_memory(job->error);
    if (status == EXI_OK)
        status = fill_page(&c, atlas, job);
    free(c.strays);
    return status;
}

void exi_sites_free(exi_sites *sites)
{
    exi_texels_free(&sites->texels);
    free(sites->sources);
    free(sites->texel_of);
    *sites = (exi_sites){0};
}
