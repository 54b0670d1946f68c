/* Both passes filter sixteen texels of a row at once, and so read the page as planes of floats. */
#include "engine/lightmap/filter/filter.h"

#include "base/memory.h"

#include <string.h>

enum {
    ROWS_A_TASK = 16,
    MARGIN = 2 * EXI_LANES, /* zeros before each row of a plane, which a pass may read */
    GATE = 3,               /* the plane after the channels */
    PLANES
};

/* A texel of small radius marks a place where the light changes fast. A wider filter stops when it
 * meets one, unless it is within this many of that texel's radii. */
static const float TRESPASS = 1.5f;

/* A line holds one row of each plane. A texel's gate is its radius, and is negative unless it is
 * adjacent to the next texel of the pass. */
typedef struct filtering {
    size_t resolution, width; /* of the page, and of a plane with its margin */
    const uint8_t *adjacency;
    exi_radii radius;
    exi_vec3 *values;
    bool level;   /* take the mean instead of fitting a line */
    float *lines; /* the result of the first pass, between two lines of zeros */
} filtering;

/* For a weighted least-squares line: sums of the weights, and of the values, times powers of x. */
typedef struct moments {
    float s0[EXI_LANES], s1[EXI_LANES], s2[EXI_LANES];
    exi_lanes3 t0, t1;
} moments;

EXI_INLINE exi_vec3 value_at(const float *at, size_t width)
{
    return exi_v3(at[0], at[width], at[2 * width]);
}

/* Whether a filter that has come this far takes the texel `distance` from its middle too. */
EXI_INLINE int gets_to(float distance, float middle_gate, float gate, float link)
{
    return distance < copysignf(exi_min(fabsf(middle_gate), TRESPASS * fabsf(gate)), link);
}

EXI_INLINE void add_tap(exi_vec3 value, float x, float weight, int i, moments *m)
{
    m->s0[i] += weight;
    m->s1[i] += weight * x;
    m->s2[i] += weight * x * x;
    exi_set_lane(&m->t0, i, exi_add_scaled(exi_lane(&m->t0, i), value, weight));
    exi_set_lane(&m->t1, i, exi_add_scaled(exi_lane(&m->t1, i), value, weight * x));
}

/* Changes each channel by no more than a share of its size. */
EXI_INLINE exi_vec3 add_at_most(exi_vec3 value, exi_vec3 change, float share)
{
    const exi_vec3 most = exi_scale(exi_max3(value, exi_scale(value, -1)), share);
    return exi_add(value, exi_min3(exi_max3(change, exi_scale(most, -1)), most));
}

/* The line at x = 0. It moves from the mean by no more than the mean's size, so that it cannot
 * change sign at a run's end. */
EXI_INLINE exi_vec3 fit(const moments *m, int i, float least_spread)
{
    const float share = 1 / m->s0[i], spread = m->s2[i] - m->s1[i] * m->s1[i] * share;
    const exi_vec3 mean = exi_scale(exi_lane(&m->t0, i), share);
    const float slope = -m->s1[i] * share / exi_max(spread, least_spread);
    const exi_vec3 shift = exi_scale(exi_add_scaled(exi_lane(&m->t1, i), mean, -m->s1[i]), slope);
    return add_at_most(mean, shift, 1);
}

/* Filters the texels from `middle` on, whose neighbours are `step` floats away. */
EXI_WIDE static void filter_lanes(const filtering *f, const float *restrict middle, ptrdiff_t step,
                                  exi_lanes3 *restrict result)
{
    const size_t width = f->width;
    const float *gate = middle + GATE * width;
    moments m;
    float falloff[EXI_LANES];
    int going[EXI_LANES];
#pragma omp simd
    for (int i = 0; i < EXI_LANES; i++) {
        falloff[i] = 1 / exi_max(gate[i] * gate[i], 1);
        m.s0[i] = 1;
        m.s1[i] = m.s2[i] = m.t1.x[i] = m.t1.y[i] = m.t1.z[i] = 0;
        exi_set_lane(&m.t0, i, value_at(middle + i, width));
    }
    for (int way = -1; way <= 1; way += 2) {
        for (int i = 0; i < EXI_LANES; i++)
            going[i] = 1;
        for (int x = way;; x += way) {
            const float *tap = middle + x * step, *link = gate + (x - (way > 0)) * step;
            const float *next = gate + x * step, at = (float)x;
            int any = 0;
#pragma omp simd reduction(| : any)
            for (int i = 0; i < EXI_LANES; i++)
                any |= going[i] &= gets_to(fabsf(at), gate[i], next[i], link[i]);
            if (!any)
                break;
#pragma omp simd
            for (int i = 0; i < EXI_LANES; i++)
                add_tap(value_at(tap + i, width), at, (float)going[i] * (1 - at * at * falloff[i]),
                        i, &m);
        }
    }
    const float least_spread = f->level ? INFINITY : 1e-6f;
#pragma omp simd
    for (int i = 0; i < EXI_LANES; i++)
        exi_set_lane(result, i, fit(&m, i, least_spread));
}

static float *line_at(const filtering *f, size_t row)
{
    return f->lines + (row + 1) * PLANES * f->width + MARGIN;
}

EXI_WIDE static void write_gates(const filtering *f, size_t row, uint8_t link, float *restrict line)
{
    const float *restrict radius =
        (link == EXI_ADJACENT_RIGHT ? f->radius.across : f->radius.down) + row * f->resolution;
    const uint8_t *restrict adjacency = f->adjacency + row * f->resolution;
    float *gate = line + GATE * f->width;
    for (size_t x = 0, resolution = f->resolution; x < resolution; x++)
        gate[x] = exi_max(radius[x], 1) * (adjacency[x] & link ? 1.0f : -1.0f);
}

static bool filter_rows(void *context, exi_range rows)
{
    const filtering *f = context;
    float *scratch = exi_alloc_zero(PLANES * f->width + MARGIN, sizeof *scratch);
    if (!scratch)
        return false;
    float *line = scratch + MARGIN;
    for (size_t row = rows.begin; row < rows.end; row++) {
        const exi_vec3 *values = f->values + row * f->resolution;
        for (size_t x = 0; x < f->resolution; x++) {
            line[x] = values[x].x;
            line[f->width + x] = values[x].y;
            line[2 * f->width + x] = values[x].z;
        }
        write_gates(f, row, EXI_ADJACENT_RIGHT, line);
        float *out = line_at(f, row);
        for (size_t x = 0; x < f->resolution; x += EXI_LANES) {
            exi_lanes3 result;
            filter_lanes(f, line + x, 1, &result);
            memcpy(out + x, result.x, sizeof result.x);
            memcpy(out + f->width + x, result.y, sizeof result.y);
            memcpy(out + 2 * f->width + x, result.z, sizeof result.z);
        }
        write_gates(f, row, EXI_ADJACENT_DOWN, out);
    }
    free(scratch);
    return true;
}

static bool filter_columns(void *context, exi_range rows)
{
    const filtering *f = context;
    for (size_t row = rows.begin; row < rows.end; row++) {
        for (size_t x = 0; x < f->resolution; x += EXI_LANES) {
            exi_lanes3 result;
            filter_lanes(f, line_at(f, row) + x, (ptrdiff_t)(PLANES * f->width), &result);
            for (size_t i = 0; i < EXI_LANES && x + i < f->resolution; i++)
                f->values[row * f->resolution + x + i] = exi_lane(&result, (int)i);
        }
    }
    return true;
}

static exi_status run_passes(filtering f, exi_job *job)
{
    f.width = MARGIN + exi_range_count(f.resolution, EXI_LANES) * EXI_LANES;
    f.lines = exi_alloc_zero(f.resolution + 2, PLANES * f.width * sizeof *f.lines);
    exi_status status = f.lines
                            ? exi_parallel_quiet(job, f.resolution, ROWS_A_TASK, filter_rows, &f)
                            : exi_fail_memory(job->error);
    if (status == EXI_OK)
        status = exi_parallel_quiet(job, f.resolution, ROWS_A_TASK, filter_columns, &f);
    free(f.lines);
    return status;
}

exi_status exi_filter(uint32_t resolution, const uint8_t *adjacency, exi_radii radius, exi_job *job,
                      exi_vec3 *values)
{
    return run_passes(
        (filtering){resolution, .adjacency = adjacency, radius, values, .level = false}, job);
}

exi_status exi_blur(uint32_t resolution, const uint8_t *adjacency, exi_radii radius, exi_job *job,
                    exi_vec3 *values)
{
    return run_passes(
        (filtering){resolution, .adjacency = adjacency, radius, values, .level = true}, job);
}

typedef struct twicing {
    exi_vec3 *values, *taken;
} twicing;

static bool find_taken(void *context, exi_range range)
{
    const twicing *t = context;
    for (size_t i = range.begin; i < range.end; i++)
        t->taken[i] = exi_sub(t->taken[i], t->values[i]);
    return true;
}

/* The shadow beside a bright edge gets back more than it lost, and must not go below 0. */
static bool give_back(void *context, exi_range range)
{
    const twicing *t = context;
    for (size_t i = range.begin; i < range.end; i++)
        t->values[i] = add_at_most(t->values[i], t->taken[i], 0.5f);
    return true;
}

exi_status exi_filter_twice(uint32_t resolution, const uint8_t *adjacency, exi_radii radius,
                            exi_job *job, exi_vec3 *values)
{
    const size_t count = (size_t)resolution * resolution, grain = (size_t)ROWS_A_TASK * resolution;
    exi_vec3 *taken = exi_duplicate(values, count, sizeof *values);
    exi_status status = taken ? exi_filter(resolution, adjacency, radius, job, values)
                              : exi_fail_memory(job->error);
    if (status == EXI_OK)
        status = exi_parallel_quiet(job, count, grain, find_taken, &(twicing){values, taken});
    if (status == EXI_OK)
        status = exi_blur(resolution, adjacency, radius, job, taken);
    if (status == EXI_OK)
        status = exi_parallel_quiet(job, count, grain, give_back, &(twicing){values, taken});
    free(taken);
    return status;
}
