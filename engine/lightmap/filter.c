#include "engine/lightmap/filter.h"

#include "base/memory.h"

enum {
    LINES_A_TASK = 16
};

/* Neighbours whose normals differ by more than some 8 degrees are not filtered together. */
static const float CREASE_COSINE = 0.99f;

typedef struct filtering {
    const exi_texels *texels;
    const float *radius;
    exi_vec3 *values;
    uint8_t link; /* the direction of this pass */
} filtering;

/* The weighted least-squares line through run[first..last], at `at`. It is held to the range of
 * the samples that it saw, give or take half, so that it cannot go negative at a run's end. */
static exi_vec3 fit(const exi_vec3 *run, int first, int last, int at, float radius)
{
    const float falloff = 1 / (radius * radius);
    float s0 = 0, s1 = 0, s2 = 0;
    exi_vec3 t0 = exi_v3(0, 0, 0), t1 = t0;
    for (int i = first; i <= last; i++) {
        float x = (float)(i - at), weight = 1 - x * x * falloff;
        s0 += weight;
        s1 += weight * x;
        s2 += weight * x * x;
        t0 = exi_add_scaled(t0, run[i], weight);
        t1 = exi_add_scaled(t1, run[i], weight * x);
    }
    const exi_vec3 mean = exi_scale(t0, 1 / s0);
    const float spread = s2 - s1 * s1 / s0;
    if (!(spread > 1e-6f))
        return mean;
    exi_vec3 shift = exi_scale(exi_add_scaled(t1, mean, -s1), -s1 / (s0 * spread));
    return exi_add(mean, exi_min3(exi_max3(shift, exi_scale(mean, -1)), mean));
}

static bool joined(const filtering *f, size_t index, size_t next)
{
    const exi_texel *grid = f->texels->grid;
    return f->texels->links[index] & f->link &&
           exi_dot(grid[index].normal, grid[next].normal) > CREASE_COSINE;
}

static void filter_line(const filtering *f, size_t start, size_t stride, exi_vec3 *run)
{
    const size_t end = start + f->texels->side * stride;
    for (size_t index = start; index < end;) {
        const size_t first = index;
        int length = 0;
        for (bool more = true; more; index += stride) {
            run[length++] = f->values[index];
            more = joined(f, index, index + stride);
        }
        for (int i = 0; length > 2 && i < length; i++) {
            const size_t at = first + (size_t)i * stride;
            const float radius = exi_min(f->radius[at], EXI_MAX_FILTER_RADIUS);
            const int reach = (int)(radius - 1e-3f);
            if (reach > 0)
                f->values[at] = fit(run, i > reach ? i - reach : 0,
                                    i + reach < length ? i + reach : length - 1, i, radius);
        }
    }
}

static bool filter_lines(void *context, exi_range lines)
{
    const filtering *f = context;
    const size_t side = f->texels->side;
    exi_vec3 *run = exi_alloc(side, sizeof *run);
    if (!run)
        return false;
    const bool rows = f->link == EXI_LINK_RIGHT;
    for (size_t line = lines.begin; line < lines.end; line++)
        filter_line(f, rows ? line * side : line, rows ? 1 : side, run);
    free(run);
    return true;
}

exi_status exi_filter(const exi_texels *texels, const float *radius, exi_job *job, exi_vec3 *values)
{
    filtering f = {texels, radius, values, EXI_LINK_RIGHT};
    exi_status status = exi_parallel_quiet(job, texels->side, LINES_A_TASK, filter_lines, &f);
    f.link = EXI_LINK_DOWN;
    if (status == EXI_OK)
        status = exi_parallel_quiet(job, texels->side, LINES_A_TASK, filter_lines, &f);
    return status;
}
