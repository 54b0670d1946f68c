#include "engine/render/light_paths.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "engine/light/photon.h"

enum {
    /* Each has pictures of its own, so that the sums do not depend on the threads. */
    TASKS = 16,
    PARTS = 2,           /* caustics, and what they light in turn */
    MOST_PATHS = 1 << 24 /* that are stratified together */
};

/* Roulette starts once a path carries less than this, and every path has to end some time. */
static const float ROULETTE_WEIGHT = 0.5f, MOST_SURVIVAL = 0.97f;

typedef struct tracing {
    const exi_frame_setup *frame;
    exi_job *job;
    uint32_t emitters, paths; /* of one task */
    exi_vec3 *sums;           /* for each task, part and pixel */
} tracing;

static void join_to_eye(const exi_frame_setup *frame, exi_hit hit, const exi_bsdf *bsdf,
                        exi_vec3 flux, exi_vec3 *picture)
{
    const exi_view *view = &frame->view;
    const exi_vec3 from = exi_leave(frame->scene, hit.side, hit.at),
                   way = exi_sub(from, view->origin);
    const exi_vec3 pixel = exi_cross(view->direction_x, view->direction_y);
    const float depth = exi_dot(way, pixel) / exi_dot(view->direction, pixel),
                facing = -exi_dot(way, bsdf->plane);
    const exi_vec3 on_film = exi_sub(exi_scale(way, 1 / depth), view->direction);
    const float x =
        exi_dot(on_film, view->direction_x) / exi_dot(view->direction_x, view->direction_x);
    const float y =
        exi_dot(on_film, view->direction_y) / exi_dot(view->direction_y, view->direction_y);
    if (!(depth > 0 && facing > 0 && x >= 0 && y >= 0 && x < (float)frame->options.width &&
          y < (float)frame->options.height) ||
        exi_occluded(frame->tracer, from, exi_scale(way, -1), 1))
        return;
    /* The area of surface that the pixel shows. */
    const float area = exi_length(pixel) * depth * depth * depth / facing;
    exi_vec3 *sum = &picture[(size_t)y * frame->options.width + (size_t)x];
    *sum = exi_add_scaled(*sum, exi_mul(flux, bsdf->diffuse), 1 / (EXI_PI_F * area));
}

static uint64_t follow(const exi_frame_setup *frame, const exi_photon *photon, exi_vec3 *pictures)
{
    const exi_scene *scene = frame->scene;
    const size_t pixels = (size_t)frame->options.width * frame->options.height;
    exi_sequence sequence = {photon->walk.seed, 0};
    exi_hit hit = photon->walk.hit;
    exi_vec3 ray = photon->walk.direction, weight = photon->walk.weight;
    bool scattered = false;
    uint64_t rays = 1;
    for (; hit.side != EXI_NONE; rays++) {
        const exi_bsdf bsdf = exi_bsdf_at(scene, hit.side, hit.at);
        if (rays > 1 && exi_sum(bsdf.diffuse) > 0)
            join_to_eye(frame, hit, &bsdf, exi_mul(photon->flux, weight),
                        pictures + scattered * pixels);
        const exi_scatter next = exi_bsdf_sample(
            &bsdf, ray, rays > 1 ? EXI_LOBE_ALL : EXI_LOBE_SPECULAR, exi_draw_3d(&sequence));
        weight = exi_mul(weight, next.weight);
        const float survival = exi_min(exi_largest(weight) / ROULETTE_WEIGHT, MOST_SURVIVAL);
        if (!(exi_draw(&sequence) < survival))
            break;
        scattered |= next.lobe == EXI_LOBE_DIFFUSE;
        ray = next.direction;
        hit = exi_trace(frame->tracer,
                        exi_leave(scene, hit.side ^ (exi_dot(ray, bsdf.plane) < 0), hit.at), ray,
                        INFINITY);
        weight = exi_scale(
            hit.side == EXI_NONE ? weight : exi_mul(weight, exi_absorption(scene, hit.side, hit.t)),
            1 / survival);
    }
    return rays;
}

static bool trace_paths(void *context, exi_range range)
{
    const tracing *t = context;
    const exi_frame_setup *frame = t->frame;
    exi_vec3 *pictures =
        t->sums + range.index * PARTS * frame->options.width * frame->options.height;
    uint64_t rays = 0;
    for (uint32_t i = 0; i < t->paths; i++) {
        const exi_photon photon =
            exi_photon_from_lights(frame->tracer, &frame->lights, 0, t->emitters, NULL, i, t->paths,
                                   exi_subseed(~t->job->seed, range.index));
        rays += exi_walk_can_go(frame->tracer, &photon.walk, EXI_LOBE_SPECULAR)
                    ? follow(frame, &photon, pictures)
                    : 1;
    }
    exi_job_count_rays(t->job, rays);
    return true;
}

exi_status exi_trace_light_paths(const exi_frame_setup *frame, uint64_t count, exi_job *job,
                                 exi_render *render)
{
    const size_t pixels = (size_t)frame->options.width * frame->options.height;
    tracing t = {frame, job, 0, (uint32_t)fmin((double)count / TASKS + 1, MOST_PATHS), NULL};
    while (t.emitters < frame->lights.count && !frame->lights.lights[t.emitters].is_punctual)
        t.emitters++;
    if (t.emitters == 0 || !exi_tracer_lobes(frame->tracer))
        return EXI_OK;
    t.sums = exi_alloc_zero(pixels, sizeof *t.sums * TASKS * PARTS);
    const exi_status status =
        t.sums ? exi_parallel(job, TASKS, 1, trace_paths, &t) : exi_fail_memory(job->error);
    for (size_t picture = 0; status == EXI_OK && picture < (size_t)TASKS * PARTS; picture++) {
        const exi_component parts[] = {EXI_COMPONENT_ALL, picture % PARTS ? EXI_COMPONENT_INDIRECT
                                                                          : EXI_COMPONENT_CAUSTICS};
        for (int k = 0; k < 2; k++) {
            exi_vec3 *sum = render->images[parts[k]].pixels;
            for (size_t i = 0; sum && i < pixels; i++)
                sum[i] = exi_add_scaled(sum[i], t.sums[picture * pixels + i], 1.0f / TASKS);
        }
    }
    free(t.sums);
    return status;
}
