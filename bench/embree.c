/* Bare Embree on a scene, in millions of rays a second, to set the bake's ray stages against.
 *
 *     bench_embree SCENE
 *
 * Each packet is sixteen rays from a patch, made beforehand, so that only the tracing is timed:
 * `parallel` rays share a direction, `diffuse` ones share one of 36 cells of the hemisphere as the
 * bake's do, and `shadow` is the diffuse rays asked only whether they are blocked. */
#include "base/memory.h"
#include "base/parallel.h"
#include "engine/patch/patches.h"

#include <exitance/exitance.h>

#include <stdio.h>

enum {
    PATCHES = 60000,
    BUNDLES = 2000,
    SIDE = 6,
    PACKETS = BUNDLES * SIDE * SIDE,
    REPEATS = 5
};

typedef struct race {
    const exi_tracer *tracer;
    exi_packet *packets;
    bool shadow;
} race;

static bool trace(void *context, exi_range range)
{
    const race *r = context;
    for (size_t i = range.begin; i < range.end; i++) {
        exi_packet_hits hits;
        if (r->shadow)
            exi_occluded_packet(r->tracer, &r->packets[i]);
        else
            exi_trace_packet(r->tracer, &r->packets[i], &hits);
    }
    return true;
}

static double rate(race *r, exi_job *job)
{
    double best = 0;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        const double start = exi_clock();
        exi_parallel_quiet(job, PACKETS, 256, trace, r);
        best = fmax(best, 1e-6 * PACKETS * EXI_LANES / (exi_clock() - start));
    }
    return best;
}

/* Bundles lie on front faces, in proportion to area. */
static void aim(const exi_scene *scene, const exi_patches *patches, exi_packet *packets)
{
    double due = 0;
    for (uint32_t patch = 0, made = 0; made < BUNDLES; patch = (patch + 1) % patches->count) {
        if (patches->elements[patches->first_element[patch]].side % 2 == 0)
            due += patches->area[patch] / scene->area * BUNDLES;
        if (due < made + 1)
            continue;
        exi_bundle bundle;
        exi_surface_point points[EXI_LANES];
        exi_patch_sample(scene, patches, patch, exi_key(0, made++), &bundle, points);
        for (uint32_t cell = 0; cell < SIDE * SIDE; cell++)
            exi_bundle_aim(&bundle, SIDE, cell, made, packets++);
    }
}

static void report(race *r, exi_job *job)
{
    const double diffuse = rate(r, job);
    r->shadow = true;
    const double shadow = rate(r, job);
    r->shadow = false;
    for (exi_packet *packet = r->packets; packet < r->packets + PACKETS; packet++)
        for (int lane = 1; lane < EXI_LANES; lane++)
            exi_set_lane(&packet->direction, lane, exi_lane(&packet->direction, 0));
    printf("{\"diffuse\": %.2f, \"shadow\": %.2f, \"parallel\": %.2f}\n", diffuse, shadow,
           rate(r, job));
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("Usage: bench_embree SCENE\n", stderr);
        return 2;
    }
    exi_error error;
    exi_job job;
    exi_job_init(&job, 0, 0, NULL, &error);
    exi_scene *scene = NULL;
    exi_tracer *tracer = NULL;
    exi_patches patches = {0};
    race r = {.packets = aligned_alloc(_Alignof(exi_packet), PACKETS * sizeof *r.packets)};
    exi_status status =
        r.packets ? exi_scene_load(argv[1], NULL, &scene, &error) : exi_fail_memory(&error);
    if (status == EXI_OK)
        status = exi_tracer_create(scene, &job, &tracer);
    if (status == EXI_OK)
        status = exi_patches_uniform(tracer, PATCHES, &job, &patches);
    if (status == EXI_OK) {
        r.tracer = tracer;
        aim(scene, &patches, r.packets);
        report(&r, &job);
    } else {
        fprintf(stderr, "%s\n", error.message);
    }
    exi_patches_free(&patches);
    exi_tracer_free(tracer);
    exi_scene_free(scene);
    free(r.packets);
    return status != EXI_OK;
}
