#include "engine/render/path.h"

#include "engine/light/walk.h"
#include "engine/render/next_event.h"

/* Roulette starts once a path carries less than this. Ending paths sooner costs more in noise than
 * it saves in time. */
static const float ROULETTE_WEIGHT = 0.25f;

/* A path that loses nothing, as between two mirrors, must end too. */
static const float MOST_SURVIVAL = 0.97f;
/* However dark the guidance thinks a place, paths there count for this share of the usual. */
static const float LEAST_BRIGHTNESS = 0.25f;

enum {
    FREE_BOUNCES = 32,
    MOST_BRANCHES = 2,
    /* Paths from the lights cannot reach what is seen in a mirror, so it gets this many for one. */
    MIRROR_PATHS = 12,
    AMBIENT_PATHS = 4096 /* a few milliseconds, for an error of a few per cent */
};

typedef struct path {
    exi_vec3 ray, weight;
    exi_departure from;
    float compression; /* the part of `weight` that will be undone on leaving the glass */
    /* What light counts as if the path finds it now. The first bounce takes it from emitted to
     * direct or specular, and later ones from direct to caustics or indirect. */
    exi_component component;
    uint32_t branches; /* how many more times in a row it may branch through a portal */
    bool focused;      /* its last turn was specular */
} path;

/* What the branches of one sample share. */
typedef struct tracing {
    const exi_frame_setup *frame;
    const exi_guidance *guidance; /* or NULL */
    exi_sequence *sequence;
    exi_radiance *seen;
    uint64_t rays;
    float level; /* with guidance: about the irradiance that is being measured */
} tracing;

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

static void follow(tracing *t, path p, exi_hit hit);

static exi_hit trace_on(tracing *t, const exi_vertex *vertex, exi_vec3 ray)
{
    const float lift = copysignf(vertex->offset, exi_dot(ray, vertex->bsdf->plane));
    t->rays++;
    return exi_trace(t->frame->tracer, exi_add_scaled(vertex->point, vertex->bsdf->plane, lift),
                     ray, INFINITY);
}

static void turn(const exi_vertex *vertex, const exi_scatter *next, path *p)
{
    p->from = (exi_departure){vertex->point, 0};
    if (next->evaluable)
        exi_bsdf_eval(vertex->bsdf, p->ray, next->direction, next->lobe, EXI_LOBE_ALL,
                      &p->from.density);
    p->ray = next->direction;
    p->focused = next->lobe == EXI_LOBE_SPECULAR;
    p->component = after(p->component, next->lobe);
}

/* The weight of a diffusely reflected ray that was aimed through one of the portals, or at none. */
static float weight_among(const tracing *t, const exi_portal_set *portals, uint32_t aimed,
                          const exi_vertex *vertex, exi_vec3 direction)
{
    float density;
    exi_bsdf_eval(vertex->bsdf, vertex->ray, direction, EXI_LOBE_DIFFUSE, EXI_LOBE_DIFFUSE,
                  &density);
    return exi_portal_weight(t->guidance->portals, portals, aimed, vertex->point, direction,
                             EXI_PI_F * density);
}

/* Follows a second path from the vertex, through one of its portals. */
static void branch(tracing *t, const exi_portal_set *portals, const exi_vertex *vertex, path p)
{
    /* No portal goes without, whatever the plan thought of it. */
    const double least_share = 0.03;
    double before[EXI_PORTALS_IN_SET + 1] = {0};
    for (uint32_t k = 0; k < portals->count; k++)
        before[k + 1] = before[k] + portals->share[k] + least_share;
    const exi_vec3 random = exi_draw_3d(t->sequence);
    float chance;
    const uint32_t aimed = exi_pick(before, 0, portals->count, &(double){random.z}, &chance);
    const exi_scatter next = {exi_portal_direction(&t->guidance->portals[portals->portal[aimed]],
                                                   vertex->point, (exi_vec2){random.x, random.y}),
                              .lobe = EXI_LOBE_DIFFUSE, .evaluable = true};
    const float weight = weight_among(t, portals, aimed, vertex, next.direction) / chance;
    if (!(weight * exi_sum(vertex->bsdf->diffuse) > 0))
        return;
    p.weight = exi_mul(p.weight, exi_scale(vertex->bsdf->diffuse, weight));
    p.branches--;
    turn(vertex, &next, &p);
    /* Numbers of its own keep the two paths' dimensions in step from sample to sample. */
    exi_sequence *trunk = t->sequence, own = {exi_subseed(trunk->seed, 1), trunk->index};
    t->sequence = &own;
    follow(t, p, trace_on(t, vertex, p.ray));
    t->sequence = trunk;
}

/* Adds the direct light at a vertex, and picks the next direction. `guide` may be NULL. Returns
 * false if the path ends. */
static bool scatter(tracing *t, const exi_vertex *vertex, const exi_patch_guide *guide,
                    uint32_t bounce, path *p)
{
    const exi_next_event lit = exi_sample_next_event(t->frame, vertex, t->sequence);
    exi_radiance_add(t->seen, after(p->component, EXI_LOBE_DIFFUSE), p->weight, lit.diffuse);
    exi_radiance_add(t->seen, after(p->component, EXI_LOBE_SPECULAR), p->weight, lit.gloss);
    t->rays += lit.rays;

    const exi_vec2 pair = exi_draw_2d(t->sequence), choice = exi_draw_2d(t->sequence);
    const exi_scatter next =
        exi_bsdf_sample(vertex->bsdf, p->ray, EXI_LOBE_ALL, exi_v3(pair.x, pair.y, choice.x));
    /* A faint path that has come to a bright place matters again. */
    const float brightness =
        guide ? exi_max((guide->ambient + guide->around) / t->level, LEAST_BRIGHTNESS) : 1;
    const exi_portal_set *portals = guide && p->branches > 0 ? &guide->portals : NULL;
    if (portals && portals->count > 0) {
        const float chance = exi_min(exi_largest(p->weight) * brightness / ROULETTE_WEIGHT, 1);
        path second = *p;
        second.weight = exi_scale(p->weight, 1 / chance);
        if (exi_draw(t->sequence) < chance)
            branch(t, portals, vertex, second);
        if (next.lobe == EXI_LOBE_DIFFUSE)
            p->weight = exi_scale(p->weight,
                                  weight_among(t, portals, EXI_NO_PORTAL, vertex, next.direction));
    }
    p->weight = exi_mul(p->weight, exi_scale(next.weight, next.compression));
    p->compression *= next.compression;
    const float survival =
        exi_min(exi_largest(p->weight) * brightness / (p->compression * ROULETTE_WEIGHT),
                bounce < FREE_BOUNCES ? 1 : MOST_SURVIVAL);
    if (!(choice.y < survival))
        return false;
    p->weight = exi_scale(p->weight, 1 / survival);
    if (next.lobe != EXI_LOBE_STRAIGHT)
        turn(vertex, &next, p);
    return true;
}

static const exi_patch_guide *guide_at(const tracing *t, exi_hit hit)
{
    if (!t->guidance || hit.side == EXI_NONE)
        return NULL;
    return &t->guidance->guides[exi_patch_at(t->guidance->regions, hit.side, hit.at)];
}

static void follow(tracing *t, path p, exi_hit hit)
{
    const exi_frame_setup *frame = t->frame;
    const exi_scene *scene = frame->scene;
    for (uint32_t bounce = 0; hit.side != EXI_NONE; bounce++) {
        const exi_spot spot = {
            .triangle = hit.side / 2, .at = hit.at, .filtering = frame->textures};
        const exi_bsdf bsdf = exi_bsdf_over(scene, &spot, hit.side % 2);
        const bool passes = carries_light(&p) && !exi_scene_casts(scene, hit.side / 2);
        if (!passes)
            p.weight = exi_mul(p.weight, exi_absorption(scene, hit.side, hit.t));
        const exi_vec3 emission = exi_spot_emission(scene, &spot, hit.side % 2);
        if (exi_sum(emission) > 0 && !(frame->light_traced && p.focused && carries_light(&p)))
            exi_radiance_add(
                t->seen, p.component, p.weight,
                exi_scale(emission, (1 - bsdf.hole) * exi_emitter_share(frame, p.from, hit)));
        const exi_vertex vertex = exi_vertex_at(scene, &bsdf, hit, p.ray, EXI_LOBE_ALL);
        if (!passes && !scatter(t, &vertex, guide_at(t, hit), bounce, &p))
            return;
        hit = trace_on(t, &vertex, p.ray);
    }
    escape(scene, &p, t->seen);
}

static uint64_t follow_ray(const exi_frame_setup *frame, exi_vec3 ray, exi_hit hit,
                           exi_component component, exi_sequence *sequence, exi_radiance *seen)
{
    tracing t = {frame, NULL, sequence, seen, 1, 0};
    follow(&t, (path){.ray = ray, .weight = {1, 1, 1}, .compression = 1, .component = component},
           hit);
    return t.rays;
}

exi_vec3 exi_sample_irradiance(const exi_frame_setup *frame, const exi_guidance *guidance,
                               const exi_receiver *receiver, exi_sequence sequence, uint64_t *rays)
{
    const exi_bsdf white = {receiver->plane, receiver->normal, .diffuse = {1, 1, 1}};
    const exi_vertex vertex = {&white, receiver->point, receiver->offset,
                               exi_scale(receiver->plane, -1), EXI_LOBE_ALL};
    exi_radiance seen = {0};
    tracing t = {frame, guidance, &sequence, &seen, 0, 0};
    const exi_patch_guide *guide = guide_at(&t, receiver->beneath);
    t.level = guide ? guide->ambient + guide->around : 0;
    t.guidance = t.level > 0 ? guidance : NULL;
    path p = {.ray = vertex.ray,
              .weight = {1, 1, 1},
              .compression = 1,
              .component = EXI_COMPONENT_EMITTED,
              .branches = MOST_BRANCHES};
    if (scatter(&t, &vertex, guide_at(&t, receiver->beneath), 0, &p))
        follow(&t, p, trace_on(&t, &vertex, p.ray));
    *rays += t.rays;
    exi_vec3 sum = {0, 0, 0};
    for (int c = 0; c < EXI_COMPONENTS; c++)
        sum = exi_add_scaled(sum, seen.part[c], EXI_PI_F);
    return sum;
}

uint64_t exi_trace_paths(const exi_frame_setup *frame, exi_shot *shot, exi_radiance seen[EXI_LANES])
{
    exi_packet_hits hits;
    exi_trace_packet(frame->tracer, &shot->rays, &hits);
    uint64_t rays = 0;
    for (int i = 0; i < EXI_LANES; i++) {
        const exi_walk first = {.hit = exi_lane_hit(&hits, i)};
        const uint32_t paths =
            frame->light_traced && exi_walk_can_go(frame->tracer, &first, EXI_LOBE_SPECULAR)
                ? MIRROR_PATHS
                : 1;
        for (uint32_t k = 0; k < paths && shot->rays.reach[i] > 0; k++) {
            exi_radiance found = {0};
            exi_sequence sequence = {shot->sequences[i].seed, shot->sequences[i].index * paths + k};
            rays += follow_ray(frame, exi_lane(&shot->rays.direction, i), first.hit,
                               EXI_COMPONENT_EMITTED, &sequence, &found);
            for (int c = 0; c < EXI_COMPONENTS; c++)
                seen[i].part[c] = exi_add_scaled(seen[i].part[c], found.part[c], 1 / (float)paths);
        }
    }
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
        rays += follow_ray(frame, ray, hit, EXI_COMPONENT_DIRECT, &sequence, &seen);
        if (isfinite(exi_sum(seen.part[EXI_COMPONENT_INDIRECT])))
            sum = exi_add(sum, seen.part[EXI_COMPONENT_INDIRECT]);
        count++;
    }
    exi_job_count_rays(job, rays);
    return exi_scale(sum, count ? EXI_PI_F / (float)count : 0);
}
