/* A bake's ray stages against bare Embree, in millions of rays a second, as one JSON object.
 *
 *     bench_embree SCENE RESOLUTION R,G,B
 *
 * It bakes the scene under that sky twice: once for the stages' times, and once to record a sample
 * of their packets, which Embree then traces with nothing else to do. The linker sends the engine's
 * calls through this file for that.
 *
 * It also times ready-made packets of one narrow kind, sixteen rays from a patch through a 36th of
 * the hemisphere, on all fronts by area. Those depend on nothing that the bake chooses. */
#include "base/parallel.h"
#include "engine/bake/result.h"

#include <exitance/exitance.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    PATCHES = 60000,
    BUNDLES = 2000,
    SIDE = 6,
    REPEATS = 5,
    ROOM = 1 << 17, /* packets in a sample */
    RUN = 64,       /* consecutive packets are recorded, so that the caches behave as they did */
    STAGES = 3
};

static const char *const stage_names[STAGES] = {"form factors", "indirect light", "direct light"};

typedef struct sample {
    const exi_tracer *tracer;
    exi_packet *packets;
    bool shadow[ROOM];
    atomic_size_t count;
    size_t stride; /* one run in this many is recorded */
} sample;

static sample samples[STAGES + 1], *recording;

static void record(const exi_packet *packet, bool shadow)
{
    static _Thread_local const sample *last;
    static _Thread_local size_t seen, slot;
    seen = last == recording ? seen : 0;
    last = recording;
    if (!recording || seen++ / RUN % recording->stride != 0)
        return;
    if (seen % RUN == 1)
        slot = atomic_fetch_add(&recording->count, RUN);
    if (slot < ROOM) {
        recording->packets[slot] = *packet;
        recording->shadow[slot++] = shadow;
    }
}

// NOLINTBEGIN(bugprone-reserved-identifier, cert-dcl37-c, cert-dcl51-cpp): the linker's names
void __real_exi_trace_packet(const exi_tracer *, const exi_packet *, exi_packet_hits *);
void __wrap_exi_trace_packet(const exi_tracer *, const exi_packet *, exi_packet_hits *);
uint32_t __real_exi_shadow_packet(const exi_tracer *, const exi_packet *, exi_lanes3 *);
uint32_t __wrap_exi_shadow_packet(const exi_tracer *, const exi_packet *, exi_lanes3 *);

void __wrap_exi_trace_packet(const exi_tracer *tracer, const exi_packet *packet,
                             exi_packet_hits *hits)
{
    record(packet, false);
    __real_exi_trace_packet(tracer, packet, hits);
}

uint32_t __wrap_exi_shadow_packet(const exi_tracer *tracer, const exi_packet *packet,
                                  exi_lanes3 *light)
{
    record(packet, true);
    return __real_exi_shadow_packet(tracer, packet, light);
}
// NOLINTEND(bugprone-reserved-identifier, cert-dcl37-c, cert-dcl51-cpp)

static bool follow_stage(void *user, const char *stage, double done)
{
    (void)user;
    recording = NULL;
    for (int i = 0; i < STAGES && done < 1; i++)
        if (strcmp(stage, stage_names[i]) == 0)
            recording = &samples[i];
    return true;
}

static bool trace(void *context, exi_range range)
{
    const sample *s = context;
    for (size_t i = range.begin; i < range.end; i++) {
        exi_packet_hits hits;
        if (s->shadow[i])
            exi_occluded_packet(s->tracer, &s->packets[i]);
        else
            exi_trace_packet(s->tracer, &s->packets[i], &hits);
    }
    return true;
}

static double best_rate(sample *s, const exi_tracer *tracer, exi_job *job)
{
    const size_t count = s->count < ROOM ? s->count : ROOM;
    double rays = 0, best = 0;
    for (size_t i = 0; i < count; i++)
        for (int lane = 0; lane < EXI_LANES; lane++)
            rays += s->packets[i].reach[lane] > 0;
    s->tracer = tracer;
    for (int repeat = 0; repeat < REPEATS && rays > 0; repeat++) {
        const double start = exi_clock();
        exi_parallel_quiet(job, count, RUN, trace, s);
        best = fmax(best, 1e-6 * rays / (exi_clock() - start));
    }
    return best;
}

static exi_status aim_narrow(const exi_tracer *tracer, exi_job *job, sample *s)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    exi_patches patches;
    const exi_status status = exi_patches_uniform(tracer, PATCHES, job, &patches);
    double due = 0;
    for (uint32_t patch = 0, made = 0; status == EXI_OK && made < BUNDLES;
         patch = (patch + 1) % patches.count) {
        if (patches.elements[patches.first_element[patch]].side % 2 == 0)
            due += patches.area[patch] / scene->area * BUNDLES;
        if (due < made + 1)
            continue;
        exi_bundle bundle;
        exi_surface_point points[EXI_LANES];
        exi_patch_sample(scene, &patches, patch, exi_subseed(0, made++), &bundle, points);
        for (uint32_t cell = 0; cell < SIDE * SIDE; cell++)
            exi_bundle_aim(&bundle, SIDE, cell, made, &s->packets[s->count++]);
    }
    exi_patches_free(&patches);
    return status;
}

static exi_stage stage_of(const exi_bake *bake, int index)
{
    for (uint32_t i = 0; i < bake->stage_count; i++)
        if (strcmp(bake->stages[i].name, stage_names[index]) == 0)
            return bake->stages[i];
    return (exi_stage){.seconds = 1};
}

static exi_status compare(const exi_scene *scene, exi_bake_options *options, exi_error *error)
{
    exi_job job;
    exi_job_init(&job, 0, 0, NULL, error);
    exi_bake *timed = NULL, *recorded = NULL;
    exi_status status = exi_bake_scene(scene, options, &timed, error);
    for (int i = 0; status == EXI_OK && i < STAGES; i++)
        samples[i].stride = 1 + 2 * stage_of(timed, i).rays / EXI_LANES / ROOM;
    options->monitor.progress = follow_stage;
    if (status == EXI_OK)
        status = exi_bake_scene(scene, options, &recorded, error);
    recording = NULL;
    sample *narrow = &samples[STAGES];
    if (status == EXI_OK)
        status = aim_narrow(timed->tracer, &job, narrow);
    for (int i = 0; status == EXI_OK && i < STAGES; i++) {
        const exi_stage stage = stage_of(timed, i);
        memset(narrow->shadow, i == STAGES - 1, sizeof narrow->shadow);
        printf("%s\"%s\": {\"stage\": %.2f, \"same\": %.2f, \"narrow\": %.2f}%s", i ? " " : "{",
               stage_names[i], 1e-6 * (double)stage.rays / stage.seconds,
               best_rate(&samples[i], timed->tracer, &job), best_rate(narrow, timed->tracer, &job),
               i == STAGES - 1 ? "}\n" : ",\n");
    }
    exi_bake_free(timed);
    exi_bake_free(recorded);
    return status;
}

int main(int argc, char **argv)
{
    if (argc != 4) {
        fputs("Usage: bench_embree SCENE RESOLUTION R,G,B\n", stderr);
        return 2;
    }
    exi_bake_options options;
    exi_bake_options_init(&options, sizeof options);
    options.resolution = (uint32_t)strtoul(argv[2], NULL, 10);
    float sky[3];
    char *next = argv[3];
    for (int c = 0; c < 3; c++, next += *next == ',')
        sky[c] = strtof(next, &next);

    exi_error error;
    exi_status status = EXI_OK;
    for (int i = 0; i <= STAGES && status == EXI_OK; i++) {
        samples[i].packets = aligned_alloc(_Alignof(exi_packet), ROOM * sizeof(exi_packet));
        if (samples[i].packets)
            memset(samples[i].packets, 0, ROOM * sizeof(exi_packet));
        else
            status = exi_fail_memory(&error);
    }
    exi_scene *scene = NULL;
    if (status == EXI_OK)
        status = exi_scene_load(argv[1], NULL, &scene, &error);
    if (status == EXI_OK)
        status = exi_scene_set_sky(scene, sky, &error);
    if (status == EXI_OK)
        status = compare(scene, &options, &error);
    if (status != EXI_OK)
        fprintf(stderr, "%s\n", error.message);
    exi_scene_free(scene);
    for (int i = 0; i <= STAGES; i++)
        free(samples[i].packets);
    return status != EXI_OK;
}
