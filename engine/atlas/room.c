/* Later objects get an ordinary atlas whose pages are the size of a cell, and each of those pages
 * then moves to a free cell. */
#include "engine/atlas/room.h"

#include "base/memory.h"
#include "engine/atlas/pack.h"

#include <exitance/bake.h>

enum {
    /* The free row and column make the other texels 3 % wider. */
    CELLS_ACROSS = 32,
    LEAST_CELL = 8,
    FEWEST_CELLS_ACROSS = 8,
    TRIES = 4 /* each with texels COARSER times as wide, up to twice */
};

static const float COARSER = 1.26f;

/* With more charts than this share of what it can hold, a page has nothing to spare. */
static const double BUSY_SHARE = 0.25;

static uint32_t cell_side(uint32_t resolution, uint32_t padding)
{
    const uint32_t side = resolution / CELLS_ACROSS;
    return (side > LEAST_CELL ? side : LEAST_CELL) + padding;
}

/* Takes a face from a page of `side` texels to the square at (x, y) on a page of `resolution`. */
static void move_face(exi_vec2 uv[3], double side, uint32_t x, uint32_t y, double resolution)
{
    for (int corner = 0; corner < 3; corner++)
        uv[corner] = (exi_vec2){(float)((uv[corner].x * side + x) / resolution),
                                (float)((uv[corner].y * side + y) / resolution)};
    exi_keep_area(uv);
}

exi_status exi_atlas_build_with_room(const exi_scene *scene, const exi_atlas_settings *settings,
                                     exi_job *job, exi_atlas *atlas)
{
    const uint32_t resolution = settings->resolution ? settings->resolution : EXI_USUAL_RESOLUTION;
    const uint32_t cell = cell_side(resolution, settings->padding);
    if (settings->texel_size > 0 || settings->squares || resolution < FEWEST_CELLS_ACROSS * cell)
        return exi_atlas_build(scene, settings, job, atlas);
    exi_atlas_settings smaller = *settings;
    smaller.resolution = resolution - cell;
    const exi_status status = exi_atlas_build(scene, &smaller, job, atlas);
    if (status != EXI_OK && status != EXI_ERROR_LIMIT)
        return status;
    if (status != EXI_OK ||
        atlas->chart_count > BUSY_SHARE * exi_page_capacity(resolution, settings->padding)) {
        exi_atlas_free(atlas);
        return exi_atlas_build(scene, settings, job, atlas);
    }
    for (uint32_t face = 0; face < atlas->faces.count; face++)
        if (atlas->chart[face] != EXI_NONE)
            move_face(atlas->uvs[face], smaller.resolution, 0, 0, resolution);
    atlas->coverage *= pow((double)smaller.resolution / resolution, 2);
    atlas->resolution = resolution;
    return EXI_OK;
}

/* Cells are numbered page by page, and row by row from the far corner. Each starts with padding. */
typedef struct grid {
    uint32_t resolution, padding, side, across;
    size_t count; /* on the pages that there are */
    bool *used;
} grid;

/* Marks the cells that hold a texel which the face's samples read, or its padding. */
static void mark_cells(const exi_atlas *atlas, uint32_t face, grid *g)
{
    exi_vec2 p[3];
    exi_atlas_corners(atlas, face, p);
    const float low[] = {fminf(p[0].x, fminf(p[1].x, p[2].x)),
                         fminf(p[0].y, fminf(p[1].y, p[2].y))},
                high[] = {fmaxf(p[0].x, fmaxf(p[1].x, p[2].x)),
                          fmaxf(p[0].y, fmaxf(p[1].y, p[2].y))};
    uint32_t first[2], last[2];
    for (int axis = 0; axis < 2; axis++) {
        const float end = (float)g->resolution - 1;
        first[axis] = (uint32_t)exi_max(end - floorf(high[axis] + 0.5f), 0) / g->side;
        last[axis] = (uint32_t)(end - floorf(low[axis] - 0.5f) + (float)g->padding) / g->side;
    }
    for (size_t y = first[1]; y <= last[1] && y < g->across; y++)
        for (size_t x = first[0]; x <= last[0] && x < g->across; x++)
            g->used[((size_t)atlas->page[face] * g->across + y) * g->across + x] = true;
}

static bool move_to_cells(const grid *g, exi_atlas *atlas)
{
    size_t *cells = exi_alloc(atlas->page_count, sizeof *cells), cell = 0;
    if (!cells)
        return false;
    for (uint32_t page = 0; page < atlas->page_count; cell++)
        if (cell >= g->count || !g->used[cell])
            cells[page++] = cell;
    const size_t a_page = (size_t)g->across * g->across;
    const uint32_t start = g->resolution - g->side + g->padding;
    for (uint32_t face = 0; face < atlas->faces.count; face++) {
        const size_t own = cells[atlas->page[face]];
        if (atlas->chart[face] != EXI_NONE)
            move_face(atlas->uvs[face], atlas->resolution,
                      start - (uint32_t)(own % g->across) * g->side,
                      start - (uint32_t)(own % a_page / g->across) * g->side, g->resolution);
        atlas->page[face] = (uint32_t)(own / a_page);
    }
    atlas->page_count = (uint32_t)((cell - 1) / a_page + 1);
    atlas->resolution = g->resolution;
    free(cells);
    return true;
}

static exi_status fill_cells(const exi_scene *part, const grid *g, exi_atlas_settings settings,
                             size_t room, exi_job *job, exi_atlas *atlas)
{
    settings.resolution = g->side - g->padding;
    for (int round = 0; round < TRIES; round++) {
        const exi_status status = exi_atlas_build(part, &settings, job, atlas);
        if (status != EXI_OK)
            return status == EXI_ERROR_LIMIT ? EXI_OK : status;
        if (atlas->page_count <= room)
            return move_to_cells(g, atlas) ? EXI_OK : exi_fail_memory(job->error);
        exi_atlas_free(atlas);
        settings.texel_size *= COARSER;
    }
    return EXI_OK;
}

exi_status exi_atlas_build_in_room(const exi_scene *scene, const bool *wanted,
                                   const exi_atlas *taken, const exi_atlas_settings *settings,
                                   exi_job *job, exi_atlas *atlas)
{
    *atlas = (exi_atlas){0};
    grid g = {taken->resolution, settings->padding,
              .side = cell_side(taken->resolution, settings->padding)};
    g.across = g.resolution / g.side;
    g.count = (size_t)taken->page_count * g.across * g.across;
    if (g.count == 0)
        return EXI_OK;
    g.used = exi_alloc_zero(g.count, sizeof *g.used);
    exi_scene part = *scene;
    part.objects = exi_duplicate(scene->objects, scene->object_count, sizeof *part.objects);
    exi_status status = g.used && part.objects ? EXI_OK : exi_fail_memory(job->error);
    if (g.used && part.objects) {
        for (uint32_t i = 0; i < part.object_count; i++)
            part.objects[i].shadows_only |= !wanted[i];
        for (uint32_t face = 0; face < taken->faces.count; face++)
            if (taken->chart[face] != EXI_NONE)
                mark_cells(taken, face, &g);
        size_t room = 0;
        for (size_t cell = 0; cell < g.count; cell++)
            room += !g.used[cell];
        exi_atlas_settings own = *settings;
        own.texel_size = (float)taken->texel_size;
        status = fill_cells(&part, &g, own, settings->texel_size > 0 ? SIZE_MAX : room, job, atlas);
    }
    free(g.used);
    free(part.objects);
    return status;
}
