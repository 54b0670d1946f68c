/* Shirley, "A Ray Tracing Method for Illumination Calculation in Diffuse-Specular Scenes", 1990.
 * Each patch shoots its unshot power in rays of equal worth, and the patches that they hit reflect
 * their share in the next generation. A ray leaves from anywhere on its patch, not from where the
 * last arrived, so the walks solve the same system as the matrix would, with exact form factors.
 *
 * Independent batches give a running estimate, and its standard error. */
#include "engine/radiosity/random_walk.h"

#include "base/memory.h"
#include "base/parallel.h"

#include <float.h>
#include <string.h>

enum {
    BATCHES = 16,
    PILOT_WALKS = 1024, /* to learn how long a walk is, and the fewest in a batch */
    RAYS_A_TASK = 1024,
    WATCH_INTERVAL = 256, /* generations */
    SEED_WALKS = 105
};

/* The walks take this share of the rays that form factors would. */
static const double ray_share = 0.5;

/* Walks that lose less than this share in WATCH_INTERVAL generations would outlast any budget. */
static const double least_loss = 0.02;

typedef struct ray {
    uint32_t from, index, count; /* it is one of `count` from its patch */
    uint32_t to;                 /* or EXI_NONE */
} ray;

typedef struct walker {
    const exi_tracer *tracer;
    const exi_equations *q;
    exi_job *job;
    double worth[EXI_CHANNELS]; /* of a unit of power: 1 over the channel's total */
    double *unshot, *arriving;  /* power; while rays fly, `unshot` is what each one carries */
    double *estimate, *squares; /* one batch's x, and the sum of squared deviations from the mean */
    ray *rays;
    size_t ray_count, ray_room;
    uint64_t seed;
} walker;

static bool trace_rays(void *context, exi_range range)
{
    const uint32_t golden = 0x9e3779b9u;
    const walker *w = context;
    const exi_equations *q = w->q;
    for (ray *r = w->rays + range.begin; r < w->rays + range.end; r++) {
        const uint64_t seed = exi_subseed(w->seed, r->from);
        const exi_vec2 place = exi_sample_2d(exi_subseed(seed, 0), r->index);
        const exi_patch_point spot = exi_pieces_at(&q->pieces, r->from, place.x, place.y);
        const double height = (r->index + 1.0 - exi_fraction((uint32_t)seed)) / r->count;
        const exi_vec3 direction =
            exi_around(spot.normal, (float)sqrt(height),
                       exi_fraction((uint32_t)(seed >> 32) + r->index * golden));
        const exi_hit hit = exi_trace(w->tracer, spot.position, direction, FLT_MAX);
        r->to = hit.side == EXI_NONE ? EXI_NONE : exi_patch_at(&q->mesh.patches, hit.side, hit.at);
    }
    return true;
}

/* Gives each patch a ray for each `quantum` of worth, and carries the remainders on at random. */
static bool deal_rays(walker *w, double quantum)
{
    double owed = exi_fraction((uint32_t)w->seed);
    w->ray_count = 0;
    for (uint32_t i = 0; i < w->q->terms.rows; i++) {
        double *power = &w->unshot[(size_t)EXI_CHANNELS * i];
        const double due =
            (power[0] * w->worth[0] + power[1] * w->worth[1] + power[2] * w->worth[2]) / quantum;
        owed += due;
        const uint32_t count = (uint32_t)owed;
        owed -= count;
        if (count == 0)
            continue;
        if (!exi_reserve(&w->rays, &w->ray_room, w->ray_count + count, sizeof *w->rays))
            return false;
        for (uint32_t k = 0; k < count; k++)
            w->rays[w->ray_count++] = (ray){i, k, count, EXI_NONE};
        for (int c = 0; c < EXI_CHANNELS; c++)
            power[c] /= due;
    }
    return true;
}

static void land_rays(walker *w)
{
    const exi_equations *q = w->q;
    const size_t rows = q->terms.rows;
    memset(w->arriving, 0, EXI_CHANNELS * rows * sizeof *w->arriving);
    for (const ray *r = w->rays; r < w->rays + w->ray_count; r++)
        for (size_t c = 0; c < EXI_CHANNELS && r->to < rows; c++)
            w->arriving[(size_t)EXI_CHANNELS * r->to + c] +=
                w->unshot[(size_t)EXI_CHANNELS * r->from + c];
    for (size_t k = 0; k < EXI_CHANNELS * rows; k++) {
        w->unshot[k] = q->terms.p[k] * w->arriving[k];
        if (w->unshot[k] > 0)
            w->estimate[k] += w->unshot[k] / q->terms.areas[k / EXI_CHANNELS];
    }
}

/* Sets `estimate` from about `walks` walks, and counts their rays. */
static exi_status run_batch(walker *w, uint32_t batch, double walks, double *rays)
{
    const exi_equations *q = w->q;
    const double lit = (w->worth[0] > 0) + (w->worth[1] > 0) + (w->worth[2] > 0);
    for (size_t k = 0; k < (size_t)EXI_CHANNELS * q->terms.rows; k++) {
        w->estimate[k] = q->terms.e[k];
        w->unshot[k] = q->terms.e[k] * q->terms.areas[k / EXI_CHANNELS];
    }
    double watched = walks;
    *rays = 0;
    for (uint32_t generation = 1; lit > 0; generation++) {
        w->seed =
            exi_subseed(exi_subseed(exi_subseed(w->job->seed, SEED_WALKS), batch), generation);
        if (!deal_rays(w, lit / walks))
            return exi_fail_memory(w->job->error);
        if (w->ray_count == 0)
            break;
        if (generation % WATCH_INTERVAL == 0) {
            /* The last few walks of a batch can all survive by chance. */
            if (watched * least_loss > 1 && (double)w->ray_count > (1 - least_loss) * watched)
                break;
            watched = (double)w->ray_count;
        }
        if (generation > PILOT_WALKS * WATCH_INTERVAL)
            break;
        exi_parallel_quiet(w->job, w->ray_count, RAYS_A_TASK, trace_rays, w);
        land_rays(w);
        *rays += (double)w->ray_count;
    }
    exi_job_count_rays(w->job, (uint64_t)*rays);
    if (w->ray_count > 0)
        return exi_fail(w->job->error, EXI_ERROR_NO_CONVERGENCE,
                        "the random walks never end, as in a closed room that reflects all its "
                        "light: lower the reflectance");
    return exi_job_progress(w->job, (double)batch / BATCHES);
}

static double standard_error(const walker *w, const double *x)
{
    double worst = 0;
    for (size_t c = 0; c < EXI_CHANNELS; c++) {
        double spread = 0, size = 0;
        for (size_t k = c; k < (size_t)EXI_CHANNELS * w->q->terms.rows; k += EXI_CHANNELS) {
            spread += w->squares[k];
            size += x[k] * x[k];
        }
        worst = fmax(worst, size > 0 ? sqrt(spread / (BATCHES * (BATCHES - 1)) / size) : 0);
    }
    return worst;
}

exi_status exi_solve_by_walks(const exi_tracer *tracer, const exi_equations *q,
                              const exi_factor_effort *effort, exi_batch_observer *observe,
                              void *user, exi_job *job, double *x, double *noise)
{
    const size_t values = (size_t)EXI_CHANNELS * q->terms.rows;
    double *vectors = exi_alloc_zero(values, 4 * sizeof *vectors);
    if (!vectors)
        return exi_fail_memory(job->error);
    walker w = {.tracer = tracer,
                .q = q,
                .job = job,
                .unshot = vectors,
                .arriving = vectors + values,
                .estimate = vectors + 2 * values,
                .squares = vectors + 3 * values};
    memset(x, 0, values * sizeof *x);
    for (size_t k = 0; k < values; k++)
        w.worth[k % EXI_CHANNELS] += q->terms.e[k] * q->terms.areas[k / EXI_CHANNELS];
    for (int c = 0; c < EXI_CHANNELS; c++)
        w.worth[c] = w.worth[c] > 0 ? 1 / w.worth[c] : 0;

    double rays = 0;
    exi_status status = run_batch(&w, 0, PILOT_WALKS, &rays);
    const double length = fmax(rays / PILOT_WALKS, 1);
    const double budget = fmax(effort->rays, (double)effort->least_rays * q->terms.rows);
    const double walks = fmax(ray_share * budget / BATCHES / length, PILOT_WALKS);
    for (uint32_t batch = 1; status == EXI_OK && batch <= BATCHES; batch++) {
        status = run_batch(&w, batch, walks, &rays);
        for (size_t k = 0; k < values; k++) {
            const double deviation = w.estimate[k] - x[k];
            x[k] += deviation / batch;
            w.squares[k] += deviation * (w.estimate[k] - x[k]);
        }
        if (status == EXI_OK && observe)
            observe(user, batch, x);
    }
    *noise = standard_error(&w, x);
    free(vectors);
    free(w.rays);
    return status;
}
