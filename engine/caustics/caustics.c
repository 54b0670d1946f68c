/* Photons go in volleys, one from each source to each target. A photon counts only if it first
 * turns at its own target, so no path is counted twice where targets overlap. A few trial photons
 * from each volley decide how the rest are shared out. */
#include "engine/caustics/caustics.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/random.h"
#include "base/shared.h"
#include "engine/caustics/targets.h"

#include <string.h>

enum {
    MOST_LIGHT_GROUPS =
        32, /* runs of the light tree's lights; each sun and the glare are one more */
    TRIAL_PHOTONS = 96,
    PHOTONS_A_TASK = 2048
};

/* The trial can miss a gap, and a photon that got through it must not be a firefly. So a volley is
 * given photons as if at least this share of its flux landed. */
static const double UNSEEN = 0.03;

typedef struct tracing {
    const exi_tracer *tracer;
    const exi_lights *lights;
    exi_targets targets;
    uint32_t light_groups, volleys;
    uint64_t seed;
    exi_job *job;
    double *before; /* the photons before each volley; at first, what each is worth */
    exi_photon_hit *hits;
} tracing;

static exi_photon emit(const tracing *t, uint32_t volley, uint32_t index, uint32_t count,
                       uint64_t seed)
{
    const exi_sphere *target = &t->targets.spheres[volley % t->targets.count];
    const uint32_t source = volley / t->targets.count;
    if (source >= t->light_groups)
        return exi_photon_from_afar(t->tracer, t->lights, source - t->light_groups, target, index,
                                    count, seed);
    const uint32_t first = (uint32_t)((uint64_t)t->lights->count * source / t->light_groups);
    const uint32_t end = (uint32_t)((uint64_t)t->lights->count * (source + 1) / t->light_groups);
    return exi_photon_from_lights(t->tracer, t->lights, first, end - first, target, index, count,
                                  seed);
}

static exi_photon_hit follow(const tracing *t, uint32_t volley, exi_photon *photon)
{
    const unsigned onward = EXI_LOBE_SPECULAR | EXI_LOBE_STRAIGHT;
    exi_walk *walk = &photon->walk;
    while (!walk->turned) {
        if (!exi_walk_can_go(t->tracer, walk, onward))
            return (exi_photon_hit){0};
        const bool aimed = t->targets.of_triangle[walk->hit.side / 2] == volley % t->targets.count;
        const exi_bsdf bsdf =
            exi_transport_bsdf(exi_tracer_scene(t->tracer), walk->hit.side, walk->hit.at);
        if (!exi_walk_on(t->tracer, &bsdf, aimed ? onward : EXI_LOBE_STRAIGHT, walk))
            return (exi_photon_hit){0};
    }
    float coverage;
    return exi_walk_to_rest(t->tracer, onward, walk, &coverage)
               ? exi_photon_hit_of(photon, coverage)
               : (exi_photon_hit){0};
}

static bool try_volleys(void *context, exi_range range)
{
    const tracing *t = context;
    for (uint32_t volley = (uint32_t)range.begin; volley < range.end; volley++) {
        double shot = 0, landed = 0;
        for (uint32_t i = 0; i < TRIAL_PHOTONS; i++) {
            exi_photon photon = emit(t, volley, i, TRIAL_PHOTONS, exi_subseed(~t->seed, volley));
            shot += exi_sum(photon.flux);
            landed += exi_sum(follow(t, volley, &photon).flux);
        }
        /* With this share, each volley's photons that land carry about the same variance. */
        t->before[volley + 1] = sqrt(shot * (landed + UNSEEN * shot));
    }
    return true;
}

static void share_out(const tracing *t, uint32_t photons)
{
    double total = 0;
    for (uint32_t volley = 0; volley < t->volleys; volley++)
        total += t->before[volley + 1];
    for (uint32_t volley = 0; volley < t->volleys; volley++)
        t->before[volley + 1] = t->before[volley] + TRIAL_PHOTONS +
                                (total > 0 ? floor(t->before[volley + 1] / total * photons) : 0);
}

static bool shoot_photons(void *context, exi_range range)
{
    const tracing *t = context;
    uint32_t volley = 0;
    uint64_t rays = 0;
    for (size_t i = range.begin; i < range.end; i++) {
        while ((double)i >= t->before[volley + 1])
            volley++;
        exi_photon photon = emit(t, volley, (uint32_t)((double)i - t->before[volley]),
                                 (uint32_t)(t->before[volley + 1] - t->before[volley]),
                                 exi_subseed(t->seed, volley));
        t->hits[i] = follow(t, volley, &photon);
        rays += 1 + photon.walk.steps;
    }
    exi_job_count_rays(t->job, rays);
    return true;
}

static exi_status trace(tracing *t, uint32_t photons, exi_caustics *caustics)
{
    exi_status status = exi_parallel_quiet(t->job, t->volleys, 4, try_volleys, t);
    if (status != EXI_OK)
        return status;
    share_out(t, photons);
    const size_t count = (size_t)t->before[t->volleys];
    size_t room = caustics->count;
    if (!exi_reserve(&caustics->hits, &room, caustics->count + count, sizeof *t->hits))
        return exi_fail_memory(t->job->error);
    t->hits = caustics->hits + caustics->count;
    const exi_output output = {t->hits, count * sizeof *t->hits};
    memset(output.data, 0, output.bytes);
    status = exi_parallel_shared(t->job, count, PHOTONS_A_TASK, shoot_photons, t, &output, 1);
    for (size_t i = 0; status == EXI_OK && i < count; i++)
        if (exi_sum(t->hits[i].flux) > 0)
            caustics->hits[caustics->count++] = t->hits[i];
    return status;
}

exi_status exi_caustics_trace(const exi_tracer *tracer, const exi_lights *lights, uint32_t photons,
                              uint64_t seed, exi_job *job, exi_caustics *caustics)
{
    tracing t = {tracer, lights, .seed = seed, .job = job};
    if (!exi_targets_find(tracer, &t.targets))
        return exi_fail_memory(job->error);
    t.light_groups = lights->count < MOST_LIGHT_GROUPS ? lights->count : MOST_LIGHT_GROUPS;
    t.volleys = t.targets.count * (t.light_groups + lights->sun_count + (lights->glare != NULL));
    exi_status status = EXI_OK;
    if (t.volleys > 0) {
        t.before = exi_alloc_zero((size_t)t.volleys + 1, sizeof *t.before);
        status = t.before ? trace(&t, photons, caustics) : exi_fail_memory(job->error);
    }
    free(t.before);
    free(t.targets.of_triangle);
    return status;
}
