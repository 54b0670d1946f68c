/* How much sooner multipass reaches an error of 2 % for each pixel than the path tracer does.
 *
 *   bench_multipass SCENE [REFERENCE_SAMPLES]
 *
 * The image is 512 x 512. The error is the mean over single pixels of |image - reference| /
 * (reference + a tenth of the median), channels added. A reference for every pixel would take
 * hours, so it is path traced for a fixed scatter of them; its own noise counts against both sides.
 * The path tracer's samples are doubled on those pixels until it gets there, and its time is that
 * of a whole frame at 16 samples, scaled. Times are processor seconds on one thread. */
#include "base/parallel.h"
#include "engine/render/choose.h"
#include "engine/render/film.h"
#include "engine/render/frame.h"

#include <exitance/load.h>

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum {
    SIDE = 512,
    GRID = 24,
    PROBES = GRID * GRID,
    TIMED_SAMPLES = 16,
    USUAL_REFERENCE = 65536
};

static const double TARGET = 0.02;

typedef struct probing {
    const exi_frame_setup *frame;
    uint32_t samples;
    exi_vec3 values[PROBES];
} probing;

/* One pixel from each cell of a grid. */
static uint32_t probe_pixel(size_t probe)
{
    const exi_vec2 jitter = exi_sample_2d(exi_subseed(1, probe), 0);
    const size_t column = probe % GRID, row = probe / GRID;
    return (uint32_t)(((float)row + jitter.y) * SIDE / GRID) * SIDE +
           (uint32_t)(((float)column + jitter.x) * SIDE / GRID);
}

static bool trace_probe(void *context, exi_range range)
{
    probing *p = context;
    const uint32_t pixel = probe_pixel(range.index);
    p->values[range.index] = exi_film_pixel(p->frame, exi_trace_paths, pixel % SIDE, pixel / SIDE,
                                            p->samples, p->samples);
    return true;
}

static int compare(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

static double error_of(const exi_vec3 *values, const exi_vec3 *reference)
{
    float levels[PROBES];
    size_t lit = 0;
    for (size_t i = 0; i < PROBES; i++)
        if (exi_sum(reference[i]) > 0)
            levels[lit++] = exi_sum(reference[i]);
    if (lit == 0)
        return 0;
    qsort(levels, lit, sizeof *levels, compare);
    double sum = 0;
    for (size_t i = 0; i < PROBES; i++) {
        const exi_vec3 d = exi_sub(values[i], reference[i]);
        sum += fmin((fabsf(d.x) + fabsf(d.y) + fabsf(d.z)) /
                        (exi_sum(reference[i]) + 0.1 * levels[lit / 2]),
                    1);
    }
    return sum / (double)lit;
}

/* Renders the whole frame, with every pass, and reads the probes from it. */
static exi_status time_frame(const exi_scene *scene, const exi_render_options *options,
                             exi_vec3 *values, double *seconds, exi_error *error)
{
    exi_render *render;
    const clock_t start = clock();
    const exi_status status = exi_render_scene(scene, options, &render, error);
    *seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    for (size_t i = 0; status == EXI_OK && i < PROBES; i++)
        values[i] =
            exi_load3(exi_render_pixels(render, EXI_COMPONENT_ALL) + 3 * (size_t)probe_pixel(i));
    exi_render_free(render);
    return status;
}

/* The samples at which the path tracer reaches the target, interpolated on logarithmic axes. If it
 * has not by a quarter of the reference's, that is the answer, which favours it. */
static double samples_needed(const probing *reference, exi_job *job)
{
    probing trial = {.frame = reference->frame, .samples = TIMED_SAMPLES};
    for (double before = 0;; trial.samples *= 2) {
        exi_parallel(job, PROBES, 1, trace_probe, &trial);
        const double error = error_of(trial.values, reference->values);
        printf("path       %6u samples  error %5.2f %%\n", trial.samples, 100 * error);
        if (error <= TARGET && before > 0)
            return trial.samples * exp2(-log(TARGET / error) / log(before / error));
        if (error <= TARGET || 8 * trial.samples > reference->samples)
            return trial.samples;
        before = error;
    }
}

static exi_status race(const exi_frame_setup *frame, uint32_t reference_samples, exi_job *job)
{
    probing reference = {.frame = frame, .samples = reference_samples};
    exi_status status = exi_parallel(job, PROBES, 1, trace_probe, &reference);
    exi_render_options options = frame->options;
    options.threads = 1;
    options.samples = TIMED_SAMPLES;
    exi_vec3 values[PROBES];
    double seconds = 0;
    if (status == EXI_OK)
        status = time_frame(frame->scene, &options, values, &seconds, job->error);
    if (status != EXI_OK)
        return status;
    const double needed = samples_needed(&reference, job), path = seconds * needed / TIMED_SAMPLES;
    printf("path       %6.0f samples  %.1f s\n", needed, path);

    options.mode = EXI_MODE_MULTIPASS;
    options.samples = 0;
    for (options.quality = EXI_QUALITY_DRAFT; options.quality <= EXI_QUALITY_STANDARD;
         options.quality++) {
        status = time_frame(frame->scene, &options, values, &seconds, job->error);
        if (status != EXI_OK)
            break;
        const double error = error_of(values, reference.values);
        printf("multipass  %-14s  error %5.2f %%  %.2f s", exi_quality_name(options.quality),
               100 * error, seconds);
        if (error <= TARGET)
            printf("  %.0f times sooner", path / seconds);
        printf("\n");
    }
    return status;
}

int main(int count, char **arguments)
{
    const long samples = count == 3 ? strtol(arguments[2], NULL, 10) : USUAL_REFERENCE;
    if (count < 2 || count > 3 || samples < 1024 || samples > EXI_MAX_SAMPLES) {
        fprintf(stderr, "usage: bench_multipass SCENE [REFERENCE_SAMPLES, at least 1024]\n");
        return 2;
    }
    exi_error error;
    exi_job job;
    exi_job_init(&job, 0, 0, NULL, &error);
    exi_scene *scene = NULL;
    exi_tracer *tracer = NULL;
    exi_status status = exi_scene_load(arguments[1], NULL, &scene, &error);
    if (status == EXI_OK)
        status = exi_tracer_create(scene, &job, &tracer);
    exi_frame_setup frame = {.scene = scene, .tracer = tracer};
    exi_render_options_init(&frame.options, sizeof frame.options);
    frame.options.mode = EXI_MODE_PATH;
    frame.options.width = frame.options.height = SIDE;
    if (status == EXI_OK)
        status = exi_choose_camera(tracer, NULL, &job, &frame.camera);
    if (status == EXI_OK)
        status = exi_frame_open(&frame, &job);
    if (status == EXI_OK)
        status = race(&frame, (uint32_t)samples, &job);
    if (status != EXI_OK)
        fprintf(stderr, "bench_multipass: %s\n", error.message);
    exi_frame_close(&frame);
    exi_tracer_free(tracer);
    exi_scene_free(scene);
    return status != EXI_OK;
}
