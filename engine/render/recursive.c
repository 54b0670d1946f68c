/* The last pass of multipass (Wallace et al., "A Two-Pass Solution to the Rendering Equation",
 * 1987; Chen et al., "A Progressive Multi-Pass Method for Global Illumination", 1991), which
 * without a bake is distributed ray tracing (Cook et al., 1984).
 *
 * Sixteen rays go together as a wave. Where they land, diffuse light is direct light plus the
 * bake's maps, and further waves carry the reflections and the refractions. A side that has no map
 * sends a wave to gather from those that do. */
#include "engine/render/baked.h"
#include "engine/render/next_event.h"

#include <float.h>

enum {
    MOST_DEPTH = 24
};

/* A ray that carries less than this plays Russian roulette. */
static const float ROULETTE_WEIGHT = 0.03f;

/* Past this depth a ray takes one way at glass instead of both, which bounds the work. */
enum {
    SPLIT_DEPTH = 4
};

/* Direct light for a whole pixel; its samples share the rays. */
static const exi_direct_settings DIRECT[] = {[EXI_QUALITY_DRAFT] = {0.04f, 12, 1, false},
                                             [EXI_QUALITY_STANDARD] = {0.008f, 64, 1, false},
                                             [EXI_QUALITY_HIGH] = {0.003f, 256, 1, false}};

typedef enum purpose {
    LOOKING,        /* the eye's own ray, or a specular one from it */
    GATHERING,      /* it left a diffuse surface, whose direct light is already counted */
    GATHERING_AGAIN /* and has been reflected or refracted since */
} purpose;

typedef struct lane {
    exi_vec3 weight;
    exi_departure from;
    exi_sequence sequence;
    float width;       /* of the beam at its origin */
    float blur;        /* the widest GGX lobe on the way */
    float compression; /* the part of `weight` that will be undone on leaving the glass */
    purpose purpose;
    exi_component component; /* of all that it finds; or emitted, until it is first scattered */
} lane;

typedef struct wave {
    exi_packet rays;
    lane lanes[EXI_LANES];
    uint32_t count, depth;
    const exi_tracer *tracer; /* the camera's, until a wave has gathered */
} wave;

/* Where a wave's rays met surfaces. */
typedef struct landing {
    exi_hit hits[EXI_LANES]; /* the side is EXI_NONE for the others */
    exi_bsdf bsdfs[EXI_LANES];
} landing;

typedef struct tracing {
    const exi_frame_setup *frame;
    const exi_shot *shot;
    const exi_image *ambient, *caustics; /* the bake's layers, or NULL */
    exi_radiance *seen;
    uint64_t rays;
} tracing;

static void run_wave(tracing *t, wave *w);

static void add(const tracing *t, const wave *w, int i, exi_component first, exi_vec3 radiance)
{
    const lane *l = &w->lanes[i];
    exi_radiance_add(&t->seen[i], l->component == EXI_COMPONENT_EMITTED ? first : l->component,
                     l->weight, radiance);
}

static void launch(wave *w, int i, lane l, exi_vec3 origin, exi_vec3 direction)
{
    const float survival = exi_largest(l.weight) / (l.compression * ROULETTE_WEIGHT);
    if (!(survival > 0) || w->depth > MOST_DEPTH)
        return;
    if (survival < 1 && w->depth > 1) {
        if (exi_draw(&l.sequence) >= survival)
            return;
        l.weight = exi_scale(l.weight, 1 / survival);
    }
    w->lanes[i] = l;
    exi_set_lane(&w->rays.origin, i, origin);
    exi_set_lane(&w->rays.direction, i, direction);
    w->rays.reach[i] = INFINITY;
    w->count++;
}

static void escape(const tracing *t, const wave *w, int i)
{
    const lane *l = &w->lanes[i];
    exi_vec3 dome, glare;
    exi_sky_found(t->frame->scene, l->from, exi_lane(&w->rays.direction, i), &dome, &glare);
    add(t, w, i, EXI_COMPONENT_EMITTED, l->purpose == GATHERING ? dome : exi_add(dome, glare));
}

/* Finds the surface, and adds its emission and its highlights. */
static void land(tracing *t, wave *w, int i, exi_hit hit, exi_bsdf *bsdf)
{
    const exi_scene *scene = t->frame->scene;
    lane *l = &w->lanes[i];
    const exi_vec3 ray = exi_lane(&w->rays.direction, i);
    l->width += hit.t * (t->shot->spread + l->blur / 4);
    l->weight = exi_mul(l->weight, exi_absorption(scene, hit.side, hit.t));
    const exi_spot spot =
        exi_spot_seen(scene, t->frame->textures, hit.side / 2, hit.at, ray, l->width);
    *bsdf = l->purpose == LOOKING ? exi_bsdf_over(scene, &spot, hit.side % 2)
                                  : exi_transport_bsdf(scene, hit.side, hit.at);
    /* A sharp highlight seen in a blurred reflection is blurred anyway. Widening it lets a light
     * sample find it, where chance alone would leave specks. */
    if (bsdf->glass == 0)
        bsdf->alpha = exi_max(bsdf->alpha, l->blur);

    const exi_vec3 emission = exi_spot_emission(scene, &spot, hit.side % 2);
    if (exi_sum(emission) > 0 && l->purpose != GATHERING)
        add(t, w, i, EXI_COMPONENT_EMITTED,
            exi_scale(emission, (1 - bsdf->hole) * exi_emitter_share(t->frame, l->from, hit)));
    if (bsdf->alpha > 0 && exi_sum(exi_add(bsdf->gloss, bsdf->gloss_grazing)) > 0) {
        const exi_vertex vertex = exi_vertex_at(scene, bsdf, hit, ray, EXI_LOBE_SPECULAR);
        const exi_next_event lit = exi_sample_next_event(t->frame, &vertex, &l->sequence);
        add(t, w, i, EXI_COMPONENT_SPECULAR, lit.gloss);
        t->rays += lit.rays;
    }
}

/* Adds the light that the maps hold, and returns its irradiance with the channels added. If the
 * side has no map, it starts a ray of `gather` instead. */
static float add_indirect(const tracing *t, wave *w, int i, const landing *at, bool beyond,
                          wave *gather)
{
    const exi_frame_setup *frame = t->frame;
    const exi_bsdf *bsdf = &at->bsdfs[i];
    const exi_hit hit = at->hits[i];
    const uint32_t side = hit.side ^ beyond;
    const exi_vec3 color = exi_scale(beyond ? bsdf->diffuse_beyond : bsdf->diffuse, 1 / EXI_PI_F);
    exi_vec3 ambient = exi_load3(frame->options.ambient), caustics = {0, 0, 0};
    if (frame->bake && !exi_baked_has_map(frame->bake, side)) {
        lane l = w->lanes[i];
        const exi_scatter next =
            exi_bsdf_sample(bsdf, exi_lane(&w->rays.direction, i),
                            beyond ? EXI_LOBE_DIFFUSE_BEYOND : EXI_LOBE_DIFFUSE,
                            exi_draw_3d(&w->lanes[i].sequence));
        l.weight = exi_mul(l.weight, next.weight);
        l.sequence.seed = exi_subseed(l.sequence.seed, 1);
        l.from.density = 0;
        l.blur = 0.5f;
        l.purpose = GATHERING;
        l.component = l.component == EXI_COMPONENT_EMITTED ? EXI_COMPONENT_INDIRECT : l.component;
        launch(gather, i, l, exi_leave(frame->scene, side, hit.at), next.direction);
        return 0;
    }
    if (t->ambient)
        ambient = exi_baked_layer(frame->bake, t->ambient, side, hit.at);
    if (t->caustics)
        caustics = exi_baked_layer(frame->bake, t->caustics, side, hit.at);
    add(t, w, i, EXI_COMPONENT_INDIRECT, exi_mul(color, ambient));
    add(t, w, i, EXI_COMPONENT_CAUSTICS, exi_mul(color, caustics));
    return exi_sum(ambient) + exi_sum(caustics);
}

/* A ray that counts for little in its pixel can do with rougher light. */
static exi_direct_settings direct_settings(const tracing *t, float weight)
{
    const exi_direct_settings pixel = DIRECT[t->frame->options.quality];
    const float samples = (float)t->shot->samples;
    weight = exi_clamp(weight, ROULETTE_WEIGHT, 1);
    return (exi_direct_settings){pixel.tolerance * sqrtf(samples) / weight,
                                 (uint32_t)exi_max((float)pixel.most_rays * weight / samples, 2), 1,
                                 false};
}

static void add_direct(tracing *t, wave *w, const landing *at, bool beyond,
                       const exi_bundle *bundle, float ambient, float weight)
{
    const exi_direct_settings settings = direct_settings(t, weight);
    const exi_direct_query query = {.tracer = t->frame->tracer,
                                    .lights = &t->frame->lights,
                                    .settings = &settings,
                                    .bundle = bundle,
                                    .ambient = ambient,
                                    .seed = t->shot->seed};
    exi_direct direct;
    exi_direct_light(&query, &direct);
    t->rays += direct.rays;
    for (int i = 0; i < EXI_LANES; i++) {
        if (bundle->live[i] == 0)
            continue;
        const exi_vec3 color = beyond ? at->bsdfs[i].diffuse_beyond : at->bsdfs[i].diffuse;
        const exi_vec3 irradiance = exi_direct_total(&direct, i);
        add(t, w, i, EXI_COMPONENT_DIRECT, exi_mul(exi_scale(color, 1 / EXI_PI_F), irradiance));
    }
}

/* Light that is scattered diffusely from the side that was hit, or from `beyond` it. */
static void add_diffuse(tracing *t, wave *w, const landing *at, bool beyond)
{
    uint32_t lit = 0;
    float weight = 0;
    for (int i = 0; i < EXI_LANES; i++) {
        if (at->hits[i].side == EXI_NONE)
            continue;
        const float share =
            exi_largest(beyond ? at->bsdfs[i].diffuse_beyond : at->bsdfs[i].diffuse);
        lit |= (share > 0 ? 1u : 0u) << i;
        weight = exi_max(weight, share > 0 ? exi_largest(w->lanes[i].weight) : 0);
    }
    if (!lit)
        return;
    exi_bundle bundle = {0};
    wave gather;
    gather.rays = (exi_packet){0};
    gather.count = 0;
    gather.depth = w->depth + 1;
    gather.tracer = exi_tracer_for_level(w->tracer, 0);
    float ambient = FLT_MAX;
    for (int i = 0; i < EXI_LANES; i++) {
        /* An idle lane copies a live one, so that it does not stretch the bundle. */
        const int from = lit >> i & 1 ? i : __builtin_ctz(lit);
        const exi_hit hit = at->hits[from];
        const float way = beyond ? -1.0f : 1.0f;
        exi_set_lane(&bundle.position, i, exi_leave(t->frame->scene, hit.side ^ beyond, hit.at));
        exi_set_lane(&bundle.normal, i, exi_scale(at->bsdfs[from].normal, way));
        exi_set_lane(&bundle.plane, i, exi_scale(at->bsdfs[from].plane, way));
        if (from != i)
            continue;
        bundle.live[i] = 1;
        exi_draw_bits(&w->lanes[i].sequence, &bundle.phase_x[i], &bundle.phase_y[i]);
        ambient = exi_min(ambient, add_indirect(t, w, i, at, beyond, &gather));
    }
    add_direct(t, w, at, beyond, &bundle, ambient, weight);
    run_wave(t, &gather);
}

static void launch_specular(const tracing *t, const wave *w, int i, const landing *at,
                            const exi_scatter *next, wave *child)
{
    const exi_scene *scene = t->frame->scene;
    const exi_bsdf *bsdf = &at->bsdfs[i];
    const exi_hit hit = at->hits[i];
    const bool through = exi_dot(next->direction, bsdf->plane) < 0;
    lane l = w->lanes[i];
    l.weight = exi_mul(l.weight, exi_scale(next->weight, next->compression));
    l.compression *= next->compression;
    l.sequence.seed = exi_subseed(l.sequence.seed, 2 + (uint64_t)through);
    if (next->lobe != EXI_LOBE_STRAIGHT) {
        l.from = (exi_departure){exi_scene_point(scene, hit.side / 2, hit.at), 0};
        if (next->evaluable)
            exi_bsdf_eval(bsdf, exi_lane(&w->rays.direction, i), next->direction, EXI_LOBE_SPECULAR,
                          EXI_LOBE_SPECULAR, &l.from.density);
        l.blur = exi_max(l.blur, bsdf->pane > 0 ? 0 : bsdf->alpha);
        l.purpose = l.purpose == LOOKING ? LOOKING : GATHERING_AGAIN;
        l.component = l.component == EXI_COMPONENT_EMITTED ? EXI_COMPONENT_SPECULAR : l.component;
    }
    launch(child, i, l, exi_leave(scene, hit.side ^ through, hit.at), next->direction);
}

static void add_specular(tracing *t, wave *w, const landing *at, bool through)
{
    wave child;
    child.rays = (exi_packet){0};
    child.count = 0;
    child.depth = w->depth + 1;
    child.tracer = w->tracer;
    for (int i = 0; i < EXI_LANES; i++) {
        if (at->hits[i].side == EXI_NONE)
            continue;
        const exi_bsdf *bsdf = &at->bsdfs[i];
        const float clear = bsdf->glass + bsdf->pane + bsdf->hole;
        if (clear == 0 && (through || exi_sum(exi_add(bsdf->gloss, bsdf->gloss_grazing)) == 0))
            continue;
        const exi_vec3 ray = exi_lane(&w->rays.direction, i);
        const exi_vec3 random = exi_draw_3d(&w->lanes[i].sequence);
        const exi_scatter next =
            w->depth < SPLIT_DEPTH
                ? exi_bsdf_branch(bsdf, ray, through, random)
                : exi_bsdf_sample(bsdf, ray, EXI_LOBE_SPECULAR | EXI_LOBE_STRAIGHT, random);
        launch_specular(t, w, i, at, &next, &child);
    }
    run_wave(t, &child);
}

static void run_wave(tracing *t, wave *w)
{
    if (w->count == 0)
        return;
    exi_packet_hits hits;
    exi_trace_packet(w->tracer, &w->rays, &hits);
    t->rays += w->count;
    landing at;
    for (int i = 0; i < EXI_LANES; i++) {
        at.hits[i] = exi_lane_hit(&hits, i);
        if (at.hits[i].side != EXI_NONE)
            land(t, w, i, at.hits[i], &at.bsdfs[i]);
        else if (w->rays.reach[i] > 0)
            escape(t, w, i);
    }
    add_diffuse(t, w, &at, false);
    add_diffuse(t, w, &at, true);
    add_specular(t, w, &at, false);
    if (w->depth < SPLIT_DEPTH)
        add_specular(t, w, &at, true);
}

uint64_t exi_trace_recursively(const exi_frame_setup *frame, exi_shot *shot,
                               exi_radiance seen[EXI_LANES])
{
    tracing t = {.frame = frame, .shot = shot, .seen = seen};
    if (frame->bake) {
        t.ambient = exi_bake_find_layer(frame->bake, EXI_LAYER_AMBIENT, 0);
        t.caustics = exi_bake_find_layer(frame->bake, EXI_LAYER_CAUSTICS, 0);
    }
    wave first = {.rays = shot->rays, .tracer = frame->tracer};
    for (int i = 0; i < EXI_LANES; i++) {
        first.count += shot->rays.reach[i] > 0;
        first.lanes[i] = (lane){.weight = {1, 1, 1},
                                .sequence = shot->sequences[i],
                                .width = shot->width,
                                .compression = 1,
                                .component = EXI_COMPONENT_EMITTED};
    }
    run_wave(&t, &first);
    return t.rays;
}
