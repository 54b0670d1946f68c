#include "engine/lightmap/texels/coarse_grid.h"

#include "base/memory.h"
#include "engine/lightmap/texels/tiles.h"

enum {
    ROWS_A_TASK = 32
};

typedef struct choosing {
    const exi_texels *page;
    exi_coarse_grid *coarse;
    size_t half;    /* even rows, or columns, of the page */
    size_t *strays; /* for each task: how many of its texels need a coarse texel of their own */
} choosing;

static bool is_used(const exi_texels *page, size_t index)
{
    return page->grid[index].triangle != EXI_NONE;
}

static bool is_adjacent(const exi_texels *page, size_t index, uint8_t link)
{
    return page->adjacency[index] & link;
}

/* The bits of the coarse texels, left and right, that a texel of an even row is or is adjacent to.
 */
static uint32_t coarse_in_row(const exi_texels *page, size_t index, size_t x)
{
    if (x % 2 == 0)
        return is_used(page, index);
    return (uint32_t)is_adjacent(page, index - 1, EXI_ADJACENT_RIGHT) |
           (uint32_t)is_adjacent(page, index, EXI_ADJACENT_RIGHT) << 1;
}

/* A texel's source, among the coarse texels round it; 0 if links lead to none of them. */
static uint32_t own_source(const choosing *c, size_t x, size_t y)
{
    const exi_texels *page = c->page;
    const size_t resolution = page->resolution, index = y * resolution + x;
    uint32_t bits = y % 2 == 0 ? coarse_in_row(page, index, x) : 0;
    if (y % 2 && is_adjacent(page, index - resolution, EXI_ADJACENT_DOWN))
        bits |= coarse_in_row(page, index - resolution, x);
    if (y % 2 && is_adjacent(page, index, EXI_ADJACENT_DOWN))
        bits |= coarse_in_row(page, index + resolution, x) << 2;
    return bits ? 16 * (uint32_t)(y / 2 * c->coarse->texels.resolution + x / 2) + bits : 0;
}

/* Its own, or else that of a adjacent neighbour. */
static uint32_t find_source(const choosing *c, size_t x, size_t y)
{
    const exi_texels *page = c->page;
    const size_t index = y * page->resolution + x;
    uint32_t source = own_source(c, x, y);
    if (!source && is_adjacent(page, index, EXI_ADJACENT_RIGHT))
        source = own_source(c, x + 1, y);
    if (!source && is_adjacent(page, index, EXI_ADJACENT_DOWN))
        source = own_source(c, x, y + 1);
    if (!source && x > 0 && is_adjacent(page, index - 1, EXI_ADJACENT_RIGHT))
        source = own_source(c, x - 1, y);
    if (!source && y > 0 && is_adjacent(page, index - page->resolution, EXI_ADJACENT_DOWN))
        source = own_source(c, x, y - 1);
    return source;
}

/* The squares are numbered as if the coarse texels had only `half` columns. */
static bool find_sources(void *context, exi_range rows)
{
    const choosing *c = context;
    const size_t resolution = c->page->resolution;
    size_t strays = 0;
    for (size_t y = rows.begin; y < rows.end; y++) {
        for (size_t x = 0; x < resolution; x++) {
            const uint32_t source = c->coarse->sources[y * resolution + x] = find_source(c, x, y);
            strays += !source && is_used(c->page, y * resolution + x);
        }
    }
    c->strays[rows.index] = strays;
    return true;
}

/* Strays fill the places right of the even texels, and then the rows below them. */
static size_t place_of_stray(const choosing *c, size_t stray)
{
    const size_t resolution = c->coarse->texels.resolution, spare = resolution - c->half;
    return stray < spare * c->half ? stray / spare * resolution + c->half + stray % spare
                                   : c->half * c->half + stray;
}

static bool copy_coarse(void *context, exi_range rows)
{
    const choosing *c = context;
    const exi_texels *page = c->page;
    exi_texels *texels = &c->coarse->texels;
    const size_t resolution = page->resolution;
    const uint32_t half = (uint32_t)c->half, spare = texels->resolution - half;
    size_t stray = c->strays[rows.index];
    for (size_t y = rows.begin; y < rows.end; y++) {
        for (size_t x = 0; y % 2 == 0 && x < resolution; x += 2) {
            const size_t index = y * resolution + x,
                         coarse_texel = y / 2 * texels->resolution + x / 2;
            texels->grid[coarse_texel] = page->grid[index];
            c->coarse->texel_of[coarse_texel] = (uint32_t)index;
            if (is_adjacent(page, index, EXI_ADJACENT_RIGHT))
                texels->adjacency[coarse_texel] |= page->adjacency[index + 1] & EXI_ADJACENT_RIGHT;
            if (is_adjacent(page, index, EXI_ADJACENT_DOWN))
                texels->adjacency[coarse_texel] |=
                    page->adjacency[index + resolution] & EXI_ADJACENT_DOWN;
        }
        for (size_t index = y * resolution; index < (y + 1) * resolution; index++) {
            uint32_t *source = &c->coarse->sources[index];
            if (*source) {
                *source += 16 * (*source / 16 / half * spare);
            } else if (is_used(page, index)) {
                const size_t coarse_texel = place_of_stray(c, stray++);
                texels->grid[coarse_texel] = page->grid[index];
                c->coarse->texel_of[coarse_texel] = (uint32_t)index;
                *source = 16 * (uint32_t)coarse_texel + 1;
            }
        }
    }
    return true;
}

static exi_status fill_page(choosing *c, const exi_atlas *atlas, exi_job *job)
{
    exi_texels *texels = &c->coarse->texels;
    size_t strays = 0;
    for (size_t task = 0; task < exi_range_count(c->page->resolution, ROWS_A_TASK); task++) {
        const size_t own = c->strays[task];
        c->strays[task] = strays;
        strays += own;
    }
    texels->resolution = (uint32_t)ceil(sqrt((double)(c->half * c->half + strays)));
    const size_t count = (size_t)texels->resolution * texels->resolution;
    texels->grid = exi_alloc(count, sizeof *texels->grid);
    texels->adjacency = exi_alloc_zero(count, sizeof *texels->adjacency);
    c->coarse->texel_of = exi_alloc(count, sizeof *c->coarse->texel_of);
    if (!texels->grid || !texels->adjacency || !c->coarse->texel_of)
        return exi_fail_memory(job->error);
    for (size_t spare = strays; spare < count - c->half * c->half; spare++)
        texels->grid[place_of_stray(c, spare)] = (exi_texel){.triangle = EXI_NONE};
    const exi_status status =
        exi_parallel_quiet(job, c->page->resolution, ROWS_A_TASK, copy_coarse, c);
    return status == EXI_OK ? exi_texels_tile(atlas, job, texels) : status;
}

exi_status exi_coarse_grid_choose(const exi_texels *texels, const exi_atlas *atlas, exi_job *job,
                                  exi_coarse_grid *coarse)
{
    const size_t resolution = texels->resolution, half = (resolution + 1) / 2;
    *coarse =
        (exi_coarse_grid){.texels = {texels->scene, atlas, .resolution = (uint32_t)half},
                          .sources = exi_alloc(resolution * resolution, sizeof *coarse->sources)};
    choosing c = {texels, coarse, half,
                  .strays = exi_alloc(exi_range_count(resolution, ROWS_A_TASK), sizeof *c.strays)};
    exi_status status = coarse->sources && c.strays
                            ? exi_parallel_quiet(job, resolution, ROWS_A_TASK, find_sources, &c)
                            : exi_fail_memory(job->error);
    if (status == EXI_OK)
        status = fill_page(&c, atlas, job);
    free(c.strays);
    return status;
}

void exi_coarse_grid_free(exi_coarse_grid *coarse)
{
    exi_texels_free(&coarse->texels);
    free(coarse->sources);
    free(coarse->texel_of);
    *coarse = (exi_coarse_grid){0};
}
