/* The search for the scale that fills one page. It runs on the load, the share of the page that
 * the charts' shapes are reckoned to take, since the answer in those terms varies little from
 * scene to scene. Each round packs two layouts at once, however many threads there are. */
#include "engine/atlas/pack.h"

#include "base/memory.h"
#include "base/parallel.h"

enum {
    TRIES = 2,
    FEW_CHARTS = 256,
    STRETCH_ROUNDS = 3
};

/* Where the search starts, and a load that no packing reaches. */
static const float FIRST_LOADS[TRIES] = {0.93f, 0.965f}, FULL_LOAD = 1;

/* When it stops. Few charts pack quickly and erratically, so they get a closer look. */
static const float LOAD_TOLERANCE = 0.02f, FEW_LOAD_TOLERANCE = 0.005f;

/* A few large charts can leave a band of the page empty at every scale. Below this load, texels
 * may become this much denser down the page than across it, to use the band. */
static const float POOR_LOAD = 0.85f, MAX_ASPECT = 1.3f;

typedef struct search {
    const exi_charts *charts;
    const uint64_t *order;
    float limit;
    bool stretching;     /* the values are aspects, not loads */
    float values[TRIES]; /* ascending */
    exi_packing tries[TRIES];
    exi_packing *best;
    float fits, fails; /* the best value so far, and the next one above it that was tried */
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
    exi_packing *packing = &s->tries[range.index];
    exi_layout *layout = &packing->layout;
    *layout = s->best->layout;
    if (s->stretching)
        layout->scale.y = layout->scale.x * s->values[range.index];
    else
        layout->scale.x = layout->scale.y = scale_for(s, layout, s->values[range.index]);
    return exi_pack(s->charts, s->order, packing);
}

static exi_status run_round(search *s, exi_job *job, float low, float high)
{
    s->values[0] = low;
    s->values[1] = high;
    exi_status status = exi_parallel_quiet(job, TRIES, 1, try_layout, s);
    if (status != EXI_OK)
        return status;
    for (int i = TRIES - 1; i >= 0; i--) {
        if (s->tries[i].page_count > 0) {
            const exi_packing beaten = *s->best;
            *s->best = s->tries[i];
            s->tries[i] = beaten;
            s->fits = s->values[i];
            break;
        }
        s->fails = s->values[i];
    }
    return exi_job_progress(job, 0.8);
}

static exi_status close_in(search *s, exi_job *job)
{
    const float third = (s->fails - s->fits) / 3;
    return run_round(s, job, s->fits + third, s->fails - third);
}

static exi_status run_search(search *s, exi_job *job)
{
    s->fails = FULL_LOAD;
    exi_status status = run_round(s, job, FIRST_LOADS[0], FIRST_LOADS[1]);
    float step = FIRST_LOADS[1] - FIRST_LOADS[0];
    while (status == EXI_OK && s->best->page_count == 0 && s->fails > 0) {
        status = run_round(s, job, exi_max(s->fails - 2 * step, 0), exi_max(s->fails - step, 0));
        step *= 2;
    }
    const float tolerance = s->charts->count < FEW_CHARTS ? FEW_LOAD_TOLERANCE : LOAD_TOLERANCE;
    while (status == EXI_OK && s->fails - s->fits > tolerance)
        status = close_in(s, job);
    if (status != EXI_OK || s->fits >= POOR_LOAD)
        return status;

    s->stretching = true;
    s->fits = 1;
    s->fails = MAX_ASPECT;
    for (int round = 0; status == EXI_OK && round < STRETCH_ROUNDS; round++)
        status = close_in(s, job);
    return status;
}

exi_status exi_pack_one_page(const exi_charts *charts, const uint64_t *order, float limit,
                             exi_job *job, exi_packing *packing)
{
    search s = {.charts = charts, .order = order, .limit = limit, .best = packing};
    packing->layout.one_page = true;
    packing->page_count = 0;
    bool ok = true;
    for (int i = 0; i < TRIES; i++) {
        s.tries[i].places = exi_alloc(charts->count, sizeof *s.tries[i].places);
        ok = ok && s.tries[i].places;
    }
    const exi_status status = ok ? run_search(&s, job) : exi_fail_memory(job->error);
    for (int i = 0; i < TRIES; i++)
        free(s.tries[i].places);
    return status;
}
