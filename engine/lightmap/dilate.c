#include "engine/lightmap/filter.h"

#include "base/memory.h"

enum {
    RINGS = 8, /* enough for three mipmap levels */
    ROWS_A_TASK = 32
};

typedef struct dilation {
    uint32_t side;
    exi_vec3 *values;
    const uint8_t *filled;
    uint8_t *next;
} dilation;

static bool fill_from_neighbours(const dilation *d, uint32_t x, uint32_t y)
{
    exi_vec3 sum = exi_v3(0, 0, 0);
    float count = 0;
    for (uint32_t row = y - 1; row != y + 2; row++) {
        for (uint32_t column = x - 1; column != x + 2; column++) {
            const size_t index = (size_t)row * d->side + column;
            if (row < d->side && column < d->side && d->filled[index]) {
                sum = exi_add(sum, d->values[index]);
                count++;
            }
        }
    }
    if (count > 0)
        d->values[(size_t)y * d->side + x] = exi_scale(sum, 1 / count);
    return count > 0;
}

static bool grow_ring(void *context, exi_range rows)
{
    const dilation *d = context;
    for (size_t y = rows.begin; y < rows.end; y++)
        for (uint32_t x = 0; x < d->side; x++)
            d->next[y * d->side + x] =
                d->filled[y * d->side + x] || fill_from_neighbours(d, x, (uint32_t)y);
    return true;
}

exi_status exi_dilate(const exi_texels *texels, exi_job *job, exi_vec3 *values)
{
    const size_t count = (size_t)texels->side * texels->side;
    uint8_t *masks = exi_alloc(count, 2);
    if (!masks)
        return exi_fail_memory(job->error);
    for (size_t i = 0; i < count; i++)
        masks[i] = texels->grid[i].triangle != EXI_NONE;
    exi_status status = EXI_OK;
    for (size_t ring = 0; ring < RINGS && status == EXI_OK; ring++) {
        dilation d = {texels->side, values, masks + ring % 2 * count,
                      masks + (1 - ring % 2) * count};
        status = exi_parallel_quiet(job, texels->side, ROWS_A_TASK, grow_ring, &d);
    }
    free(masks);
    return status;
}
