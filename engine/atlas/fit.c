#include "engine/atlas/fit.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/random.h"
#include "engine/atlas/shape.h"

enum {
    TRIES = 2,
    MAX_EXPLORING_ROUNDS = 40
};

/* Where the search starts, a load that no packing reaches, and how closely it is bracketed. */
static const float FIRST_LOADS[TRIES] = {0.925f, 0.955f}, FULL_LOAD = 0.985f;
static const float LOAD_TOLERANCE = 0.0175f;

/* With this many charts a try is slow, so the search starts this much lower, where it can end
 * sooner, and settles for a wider bracket. */
static const uint32_t MANY_CHARTS = 4000;
static const float CAUTION = 0.02f;

/* A few large charts pack erratically, and can leave a band of the page empty at every scale. So
 * below this load other layouts are explored, with texels up to this much longer than wide. */
static const float GOOD_LOAD = 0.89f, MAX_ASPECT = 1.3f;

/* The work allowed for exploring: so much, and a share of what making the charts took. Most of its
 * tries fail early, on a large chart, and cost little. */
static const uint64_t EXPLORING_WORK = 6000000, EXPLORING_WORK_PER_TRIANGLE = 128;

typedef struct candidate {
    float load, aspect;
    uint32_t order;
} candidate;

typedef struct search {
    const exi_charts *charts;
    const uint64_t *orders;
    float limit;
    candidate candidates[TRIES]; /* by rising load */
    exi_packing tries[TRIES];
    exi_packing *best;
    float fits, fails; /* the best load so far, and the next one above it that was tried */
    uint64_t work;
} search;

/* Close for convex charts, and too low for ragged ones. */
static double texels_needed(const exi_charts *charts, exi_layout layout, float scale)
{
    layout.scale = (exi_vec2){scale, scale};
    double sum = 0;
    for (uint32_t i = 0; i < charts->count; i++) {
        const exi_chart *chart = &charts->items[i];
        const exi_place place = exi_place_chart(chart, &layout, 0);
        const double w = place.width, h = place.height, gutter = 1 + layout.padding;
        sum += (w + gutter) * (h + gutter);
        if (!exi_is_block(chart, &place))
            sum -= w * h * (1 - chart->fill);
    }
    return sum;
}

/* At a load of 0, every chart takes the least that it can. */
static float scale_for(const search *s, const exi_layout *layout, float load)
{
    const int halvings = 12;
    const double side = layout->resolution + layout->padding;
    const double room = fmax(load * side * side, texels_needed(s->charts, *layout, 0));
    float scale = s->limit;
    if (texels_needed(s->charts, *layout, scale) <= room)
        return scale;
    do
        scale /= 2;
    while (texels_needed(s->charts, *layout, scale) > room);
    float step = scale;
    for (int i = 0; i < halvings; i++) {
        step /= 2;
        if (texels_needed(s->charts, *layout, scale + step) <= room)
            scale += step;
    }
    return scale;
}

static bool try_layout(void *context, exi_range range)
{
    search *s = context;
    const candidate c = s->candidates[range.index];
    exi_packing *packing = &s->tries[range.index];
    packing->layout = s->best->layout;
    const float scale = scale_for(s, &packing->layout, c.load);
    packing->layout.scale = (exi_vec2){scale / sqrtf(c.aspect), scale * sqrtf(c.aspect)};
    packing->layout.order = c.order;
    return exi_pack(s->charts, s->orders, packing);
}

static exi_status run_round(search *s, exi_job *job, candidate low, candidate high)
{
    s->candidates[0] = low;
    s->candidates[1] = high;
    exi_status status = exi_parallel_quiet(job, TRIES, 1, try_layout, s);
    if (status != EXI_OK)
        return status;
    s->work += s->tries[0].work + s->tries[1].work;
    for (int i = TRIES - 1; i >= 0; i--) {
        if (s->tries[i].page_count > 0) {
            const exi_packing beaten = *s->best;
            *s->best = s->tries[i];
            s->tries[i] = beaten;
            s->fits = s->candidates[i].load;
            break;
        }
        s->fails = s->candidates[i].load;
    }
    return exi_job_progress(job, 0.8);
}

static exi_status try_loads(search *s, exi_job *job, float low, float high)
{
    return run_round(s, job, (candidate){exi_max(low, 0), 1, 0},
                     (candidate){exi_max(high, 0), 1, 0});
}

static exi_status bracket(search *s, exi_job *job)
{
    s->fails = FULL_LOAD;
    const float caution = s->charts->count > MANY_CHARTS ? CAUTION : 0;
    exi_status status = try_loads(s, job, FIRST_LOADS[0] - caution, FIRST_LOADS[1] - caution);
    float step = FIRST_LOADS[1] - FIRST_LOADS[0];
    while (status == EXI_OK && s->best->page_count == 0 && s->fails > 0) {
        status = try_loads(s, job, s->fails - 2 * step, s->fails - step);
        step *= 2;
    }
    while (status == EXI_OK && s->fails - s->fits > 2 * LOAD_TOLERANCE + caution) {
        const float third = (s->fails - s->fits) / 3;
        status = try_loads(s, job, s->fits + third, s->fails - third);
    }
    return status;
}

/* Try `index` of an even spread over aspects, orders, and loads somewhat above the best. */
static candidate stray(const search *s, uint32_t index)
{
    const exi_vec2 at = exi_sample_2d(0, index);
    const float gain = LOAD_TOLERANCE + at.x * (FULL_LOAD - s->fits) / 2;
    return (candidate){s->fits + gain, powf(MAX_ASPECT, 2 * at.y - 1), index % EXI_PACK_ORDERS};
}

static exi_status explore(search *s, exi_job *job)
{
    uint64_t end = s->work + EXPLORING_WORK;
    for (uint32_t i = 0; i < s->charts->count; i++)
        end += EXPLORING_WORK_PER_TRIANGLE * s->charts->items[i].count;
    exi_status status = EXI_OK;
    for (uint32_t round = 0; round < MAX_EXPLORING_ROUNDS; round++) {
        if (status != EXI_OK || s->fits >= GOOD_LOAD || s->work >= end)
            break;
        const candidate a = stray(s, TRIES * round), b = stray(s, TRIES * round + 1);
        status = a.load < b.load ? run_round(s, job, a, b) : run_round(s, job, b, a);
    }
    return status;
}

exi_status exi_pack_one_page(const exi_charts *charts, const uint64_t *orders, float limit,
                             exi_job *job, exi_packing *packing)
{
    search s = {.charts = charts, .orders = orders, .limit = limit, .best = packing};
    packing->layout.one_page = true;
    packing->page_count = 0;
    bool ok = true;
    for (int i = 0; i < TRIES; i++) {
        s.tries[i].places = exi_alloc(charts->count, sizeof *s.tries[i].places);
        ok = ok && s.tries[i].places;
    }
    exi_status status = ok ? bracket(&s, job) : exi_fail_memory(job->error);
    if (status == EXI_OK)
        status = explore(&s, job);
    packing->load = s.fits;
    for (int i = 0; i < TRIES; i++)
        free(s.tries[i].places);
    return status;
}
