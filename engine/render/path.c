#include "engine/render/path.h"

#include "engine/render/next_event.h"

/* Roulette starts once a path carries less than this. Ending paths sooner costs more in noise than
 * it saves in time. */
static const float ROULETTE_WEIGHT = 0.25f;

/* A path that loses nothing, as between two mirrors, must end too. */
static const float MOST_SURVIVAL = 0.97f;
enum {
    FREE_BOUNCES = 32,
    AMBIENT_PATHS = 4096 /* a few milliseconds, for an error of a few per cent */
};

typedef struct path {
    exi_vec3 ray, weight;
    exi_departure from;
    float compression; /* the part of `weight` that will be undone on leaving the glass */
    /* What light counts as if the path finds it now. The first bounce takes it from emitted to
     * direct or specular, and later ones from direct to caustics or indirect. */
    exi_component component;
} path;

static exi_component after(exi_component component, unsigned lobe)
{
    const bool specular = lobe == EXI_LOBE_SPECULAR;
    if (component == EXI_COMPONENT_EMITTED)
        return specular ? EXI_COMPONENT_SPECULAR : EXI_COMPONENT_DIRECT;
    if (component == EXI_COMPONENT_DIRECT || component == EXI_COMPONENT_CAUSTICS)
        return specular ? EXI_COMPONENT_CAUSTICS : EXI_COMPONENT_INDIRECT;
    return component;
}

/* Whether the path has left the eye's view for the light's way to a diffuse surface. */
static bool carries_light(const path *p)
{
    return p->component != EXI_COMPONENT_EMITTED && p->component != EXI_COMPONENT_SPECULAR;
}

static void escape(const exi_scene *scene, const path *p, exi_radiance *seen)
{
    exi_vec3 dome, glare;
    exi_sky_found(scene, p->from, p->ray, &dome, &glare);
    exi_radiance_add(seen, carries_light(p) ? EXI_COMPONENT_INDIRECT : p->component, p->weight,
                     dome);
    exi_radiance_add(seen, p->component, p->weight, glare);
}

/* Picks the next direction. Returns false if the path ends. */
static bool scatter(const exi_scene *scene, const exi_vertex *vertex, uint32_t bounce,
                    exi_sequence *sequence, path *p)
{
    const exi_vec2 pair = exi_draw_2d(sequence), choice = exi_draw_2d(sequence);
    const exi_scatter next =
        exi_bsdf_sample(vertex->bsdf, p->ray, EXI_LOBE_ALL, exi_v3(pair.x, pair.y, choice.x));
    p->weight = exi_mul(p->weight, exi_scale(next.weight, next.compression));
    p->compression *= next.compression;
    const float survival = exi_min(exi_largest(p->weight) / (p->compression * ROULETTE_WEIGHT),
                                   bounce < FREE_BOUNCES ? 1 : MOST_SURVIVAL);
    if (!(choice.y < survival))
        return false;
    p->weight = exi_scale(p->weight, 1 / survival);
    if (next.lobe == EXI_LOBE_STRAIGHT)
        return true;
    p->from = (exi_departure){exi_scene_point(scene, vertex->hit.side / 2, vertex->hit.at), 0};
    if (next.evaluable)
        exi_bsdf_eval(vertex->bsdf, p->ray, next.direction, next.lobe, EXI_LOBE_ALL,
                      &p->from.density);
    p->ray = next.direction;
    p->component = after(p->component, next.lobe);
    return true;
}

static uint64_t follow(const exi_frame_setup *frame, exi_vec3 ray, exi_hit hit,
                       exi_component component, exi_sequence *sequence, exi_radiance *seen)
{
    const exi_scene *scene = frame->scene;
    path p = {.ray = ray, .weight = {1, 1, 1}, .compression = 1, .component = component};
    uint64_t rays = 1;
    for (uint32_t bounce = 0; hit.side != EXI_NONE; bounce++, rays++) {
        const exi_spot spot = {
            .triangle = hit.side / 2, .at = hit.at, .filtering = frame->textures};
        const exi_bsdf bsdf = exi_bsdf_over(scene, &spot, hit.side % 2);
        const bool passes = carries_light(&p) && !exi_scene_casts(scene, hit.side / 2);
        if (!passes)
            p.weight = exi_mul(p.weight, exi_absorption(scene, hit.side, hit.t));
        const exi_vec3 emission = exi_spot_emission(scene, &spot, hit.side % 2);
        if (exi_sum(emission) > 0)
            exi_radiance_add(
                seen, p.component, p.weight,
                exi_scale(emission, (1 - bsdf.hole) * exi_emitter_share(frame, p.from, hit)));
        if (passes) {
            hit = exi_trace(frame->tracer, exi_leave(scene, hit.side ^ 1, hit.at), p.ray, INFINITY);
            continue;
        }

        const exi_vertex vertex = {&bsdf, hit, p.ray, EXI_LOBE_ALL};
        const exi_next_event lit = exi_sample_next_event(frame, &vertex, sequence);
        exi_radiance_add(seen, after(p.component, EXI_LOBE_DIFFUSE), p.weight, lit.diffuse);
        exi_radiance_add(seen, after(p.component, EXI_LOBE_SPECULAR), p.weight, lit.gloss);
        rays += lit.rays;
        if (!scatter(scene, &vertex, bounce, sequence, &p))
            return rays;
        const uint32_t side = hit.side ^ (exi_dot(p.ray, bsdf.plane) < 0);
        hit = exi_trace(frame->tracer, exi_leave(scene, side, hit.at), p.ray, INFINITY);
    }
    escape(scene, &p, seen);
    return rays;
}

uint64_t exi_trace_paths(const exi_frame_setup *frame, exi_shot *shot, exi_radiance seen[EXI_LANES])
{
    exi_packet_hits hits;
    exi_trace_packet(frame->tracer, &shot->rays, &hits);
    uint64_t rays = 0;
    for (int i = 0; i < EXI_LANES; i++)
        if (shot->rays.reach[i] > 0)
            rays += follow(frame, exi_lane(&shot->rays.direction, i), exi_lane_hit(&hits, i),
                           EXI_COMPONENT_EMITTED, &shot->sequences[i], &seen[i]);
    return rays;
}

/* Each path starts as if the surface that the camera sees were white and matte. */
exi_vec3 exi_measure_ambient(const exi_frame_setup *frame, exi_job *job)
{
    exi_vec3 sum = {0, 0, 0};
    uint32_t count = 0;
    uint64_t rays = AMBIENT_PATHS;
    for (uint32_t i = 0; i < AMBIENT_PATHS; i++) {
        exi_sequence sequence = {exi_subseed(job->seed, AMBIENT_PATHS), i};
        const exi_vec2 place = exi_draw_2d(&sequence), turn = exi_draw_2d(&sequence);
        const exi_vec2 point = {place.x * (float)frame->options.width,
                                place.y * (float)frame->options.height};
        const exi_hit start = exi_trace(frame->tracer, exi_view_origin(&frame->view, point),
                                        exi_view_direction(&frame->view, point), INFINITY);
        if (start.side == EXI_NONE)
            continue;
        const exi_vec3 ray =
            exi_around(exi_side_normal(frame->scene, start.side), sqrtf(1 - turn.x), turn.y);
        const exi_hit hit =
            exi_trace(frame->tracer, exi_leave(frame->scene, start.side, start.at), ray, INFINITY);
        exi_radiance seen = {0};
        rays += follow(frame, ray, hit, EXI_COMPONENT_DIRECT, &sequence, &seen);
        if (isfinite(exi_sum(seen.part[EXI_COMPONENT_INDIRECT])))
            sum = exi_add(sum, seen.part[EXI_COMPONENT_INDIRECT]);
        count++;
    }
    exi_job_count_rays(job, rays);
    return exi_scale(sum, count ? EXI_PI_F / (float)count : 0);
}
