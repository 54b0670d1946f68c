#include "engine/lightmap/filter.h"

#include "base/memory.h"

enum {
    LINES_A_TASK = 16
};

/* A texel of small radius marks a place where the light changes fast. A wider filter stops when it
 * meets one, unless it is within this many of that texel's radii. */
static const float TRESPASS = 1.5f;

typedef struct filtering {
    size_t side;
    const uint8_t *links;
    const float *radius;
    exi_vec3 *values;
    bool level;   /* take the mean instead of fitting a line */
    uint8_t link; /* the direction of this pass */
} filtering;

/* The weighted least-squares line through run[first..last], at `at`. It moves from their mean by no
 * more than the mean's size, so that it cannot change sign at a run's end. */
static exi_vec3 fit(const exi_vec3 *run, int first, int last, int at, float radius, bool level)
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
    if (level || !(spread > 1e-6f))
        return mean;
    exi_vec3 shift = exi_scale(exi_add_scaled(t1, mean, -s1), -s1 / (s0 * spread));
    const exi_vec3 size = exi_max3(mean, exi_scale(mean, -1));
    return exi_add(mean, exi_min3(exi_max3(shift, exi_scale(size, -1)), size));
}

/* How many texels, up to `most`, the filter takes in one direction from radius[0]. */
static int reach(const float *radius, int direction, int most)
{
    int taken = 0;
    for (const float *next = radius + direction; taken < most; next += direction, taken++)
        if ((float)(taken + 1) >= exi_min(radius[0], TRESPASS * exi_max(*next, 1)))
            break;
    return taken;
}

static void filter_line(const filtering *f, size_t start, size_t stride, exi_vec3 *run,
                        float *radius)
{
    const size_t end = start + f->side * stride;
    for (size_t index = start; index < end;) {
        const size_t first = index;
        int length = 0;
        for (bool more = true; more; index += stride) {
            run[length] = f->values[index];
            radius[length++] = f->radius[index];
            more = f->links[index] & f->link;
        }
        for (int i = 0; length > 2 && i < length; i++)
            if (radius[i] > 1)
                f->values[first + (size_t)i * stride] =
                    fit(run, i - reach(&radius[i], -1, i), i + reach(&radius[i], 1, length - 1 - i),
                        i, radius[i], f->level);
    }
}

static bool filter_lines(void *context, exi_range lines)
{
    const filtering *f = context;
    exi_vec3 *run = exi_alloc(f->side, sizeof *run + sizeof(float));
    if (!run)
        return false;
    const bool rows = f->link == EXI_LINK_RIGHT;
    for (size_t line = lines.begin; line < lines.end; line++)
        filter_line(f, rows ? line * f->side : line, rows ? 1 : f->side, run,
                    (float *)(run + f->side));
    free(run);
    return true;
}

static exi_status run_passes(filtering f, exi_job *job)
{
    exi_status status = EXI_OK;
    for (f.link = EXI_LINK_RIGHT; f.link <= EXI_LINK_DOWN && status == EXI_OK; f.link++)
        status = exi_parallel_quiet(job, f.side, LINES_A_TASK, filter_lines, &f);
    return status;
}

exi_status exi_filter(uint32_t side, const uint8_t *links, const float *radius, exi_job *job,
                      exi_vec3 *values)
{
    return run_passes((filtering){side, links, radius, values, .level = false}, job);
}

exi_status exi_blur(uint32_t side, const uint8_t *links, const float *radius, exi_job *job,
                    exi_vec3 *values)
{
    return run_passes((filtering){side, links, radius, values, .level = true}, job);
}
