#include "engine/lightmap/filter/dilate.h"

#include "base/memory.h"

#include <string.h>

enum {
    RINGS = 8, /* enough for three mipmap levels */
    UNREACHED = UINT8_MAX,
    ROWS_A_TASK = 32
};

typedef struct dilation {
    const exi_texels *texels;
    exi_vec3 *const *layers;
    size_t layer_count;
    uint8_t *was, *is; /* UNREACHED or 0 for each texel, before and after the ring in hand */
} dilation;

static bool mark_used(void *context, exi_range rows)
{
    const dilation *d = context;
    for (size_t i = rows.begin * d->texels->resolution; i < rows.end * d->texels->resolution; i++)
        d->is[i] = d->texels->grid[i].triangle == EXI_NONE ? UNREACHED : 0;
    return true;
}

static void fill_from_neighbours(const dilation *d, size_t x, size_t y)
{
    const size_t resolution = d->texels->resolution;
    size_t from[9], count = 0;
    for (size_t row = y - 1; row != y + 2; row++)
        for (size_t column = x - 1; column != x + 2; column++)
            if (row < resolution && column < resolution &&
                d->was[row * resolution + column] != UNREACHED)
                from[count++] = row * resolution + column;
    if (count == 0)
        return;
    d->is[y * resolution + x] = 0;
    for (size_t layer = 0; layer < d->layer_count; layer++) {
        exi_vec3 sum = {0, 0, 0};
        for (size_t i = 0; i < count; i++)
            sum = exi_add(sum, d->layers[layer][from[i]]);
        d->layers[layer][y * resolution + x] = exi_scale(sum, 1 / (float)count);
    }
}

static bool grow_ring(void *context, exi_range rows)
{
    const dilation *d = context;
    const size_t resolution = d->texels->resolution;
    for (size_t y = rows.begin; y < rows.end; y++) {
        const uint8_t *row = d->was + y * resolution, *end = row + resolution;
        memcpy(d->is + y * resolution, row, resolution);
        for (const uint8_t *at = row; (at = memchr(at, UNREACHED, (size_t)(end - at))); at++)
            fill_from_neighbours(d, (size_t)(at - row), y);
    }
    return true;
}

exi_status exi_dilate(const exi_texels *texels, exi_job *job, exi_vec3 *const *layers,
                      size_t layer_count)
{
    const size_t count = (size_t)texels->resolution * texels->resolution;
    uint8_t *masks = exi_alloc(count, 2);
    if (!masks)
        return exi_fail_memory(job->error);
    exi_status status = EXI_OK;
    for (size_t ring = 0; ring <= RINGS && status == EXI_OK; ring++) {
        dilation d = {texels, layers, layer_count, masks + ring % 2 * count,
                      masks + (1 - ring % 2) * count};
        status = exi_parallel_quiet(job, texels->resolution, ROWS_A_TASK,
                                    ring ? grow_ring : mark_used, &d);
    }
    free(masks);
    return status;
}
