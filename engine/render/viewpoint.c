/* Each candidate is judged from a thumbnail. A good view is full of lit front faces, has depth, and
 * is varied: its variety is the viewpoint entropy of Vazquez et al., "Viewpoint Selection using
 * Viewpoint Entropy", 2001, taken over objects and their facings instead of triangles. */
#include "engine/render/viewpoint.h"

#include "base/parallel.h"
#include "base/random.h"
#include "engine/render/baked.h"
#include "engine/render/candidates.h"
#include "engine/render/tone.h"

enum {
    THUMBNAIL_SIDE = 12,
    THUMBNAIL_RAYS = THUMBNAIL_SIDE * THUMBNAIL_SIDE,
    KINDS = 509, /* bins of the variety histogram: few enough collisions, and quick to sum */
    /* Spots to stand on; a scene of more triangles gets more, since it has more corners to find. */
    LEAST_SPOTS = 12,
    MOST_SPOTS = 128,
    TRIANGLES_A_SPOT = 200,
    LIGHT_SAMPLES = 256
};

typedef struct verdict {
    exi_candidate candidate;
    float score;
} verdict;

typedef struct search {
    const exi_bake *bake; /* or NULL, to take every surface as lit */
    const exi_tracer *tracer;
    const exi_scene *scene;
    exi_subject subject;
    float dim;                     /* the luminance below which a surface counts as unlit */
    uint32_t picks[LIGHT_SAMPLES]; /* triangles, drawn by area */
    verdict verdicts[EXI_OUTSIDE_CANDIDATES + MOST_SPOTS];
} search;

static exi_camera to_camera(const exi_scene *scene, const exi_candidate *candidate)
{
    exi_camera camera;
    exi_camera_init(&camera, sizeof camera);
    for (int axis = 0; axis < 3; axis++) {
        camera.position[axis] = scene->origin[axis] + exi_axis(candidate->eye, axis);
        camera.forward[axis] = exi_axis(candidate->forward, axis);
    }
    camera.fov_y = candidate->fov_y;
    camera.aspect = candidate->aspect;
    return camera;
}

/* Fills in `picks` and `dim`. */
static void survey(search *s)
{
    /* Exposure can lift a room to a fair picture from about this share of the scene's mean. */
    const double dim_share = 0.02;
    const exi_scene *scene = s->scene;
    double passed = scene->facets[0].area, sum = 0;
    uint32_t triangle = 0;
    for (uint32_t i = 0; i < LIGHT_SAMPLES; i++) {
        while (passed < scene->area * (i + 0.5) / LIGHT_SAMPLES &&
               triangle + 1 < scene->triangle_count)
            passed += scene->facets[++triangle].area;
        s->picks[i] = triangle;
        const exi_vec2 middle = {1.0f / 3, 1.0f / 3};
        if (s->bake)
            sum += exi_luminance(exi_baked_irradiance(s->bake, exi_side(triangle, false), middle));
    }
    s->dim = (float)(dim_share * sum / LIGHT_SAMPLES / EXI_PI);
}

/* The same for surfaces of one object that face much the same way. */
static size_t kind_of(const exi_scene *scene, uint32_t side)
{
    const exi_vec3 normal = exi_side_normal(scene, side);
    uint64_t seed = scene->triangles[side / 2].object;
    for (int axis = 0; axis < 3; axis++)
        seed = exi_subseed(seed, (uint64_t)(1.4f * exi_axis(normal, axis) + 1.5f));
    return seed % KINDS;
}

/* How many kinds of surface the view shows, if they shared it equally. */
static float variety(const exi_scene *scene, const exi_sight *sights, int hits)
{
    int counts[KINDS] = {0};
    for (int i = 0; i < THUMBNAIL_RAYS; i++)
        if (sights[i].side != EXI_NONE)
            counts[kind_of(scene, sights[i].side)]++;
    float entropy = 0;
    for (int kind = 0; kind < KINDS; kind++) {
        const float share = (float)counts[kind] / (float)hits;
        entropy -= share > 0 ? share * logf(share) : 0;
    }
    return expf(entropy);
}

/* Whether most of the view lies in a room: between two walls, or under a roof beside one. */
static bool looks_into_room(const search *s, const exi_view *view, const exi_sight *sights)
{
    const float short_of_surface = 0.97f, least_share = 0.6f;
    const exi_vec3 right = exi_normalize(view->direction_x);
    const exi_vec3 ways[3] = {right, exi_scale(right, -1), {0, 1, 0}};
    int sheltered = 0;
    for (int i = 0; i < THUMBNAIL_RAYS; i++) {
        if (sights[i].side == EXI_NONE)
            continue;
        const int x = i % THUMBNAIL_SIDE, y = i / THUMBNAIL_SIDE;
        const exi_vec3 ray = exi_view_direction(view, (exi_vec2){(float)x + 0.5f, (float)y + 0.5f});
        const exi_vec3 point =
            exi_add_scaled(view->origin, ray, short_of_surface * sights[i].depth);
        int blocked = 0;
        for (int way = 0; way < 3; way++)
            blocked += exi_occluded(s->tracer, point, ways[way], INFINITY);
        sheltered += blocked >= 2;
    }
    return (float)sheltered >= least_share * THUMBNAIL_RAYS;
}

static void take_thumbnail(const search *s, const exi_view *view, exi_sight *sights)
{
    if (s->bake) {
        exi_baked_look_square(s->bake, view, 0, 0, THUMBNAIL_SIDE, sights);
        return;
    }
    for (int i = 0; i < THUMBNAIL_RAYS; i++) {
        const int x = i % THUMBNAIL_SIDE, y = i / THUMBNAIL_SIDE;
        const exi_vec2 point = {(float)x + 0.5f, (float)y + 0.5f};
        const exi_hit hit = exi_trace(s->tracer, exi_view_origin(view, point),
                                      exi_view_direction(view, point), INFINITY);
        sights[i] = (exi_sight){.side = hit.side, .depth = hit.t, .reflected = {1, 1, 1}};
    }
}

static float judge(const search *s, const exi_candidate *candidate)
{
    const exi_scene *scene = s->scene;
    const exi_camera camera = to_camera(scene, candidate);
    const exi_view view =
        exi_view_make(scene, &camera, camera.aspect, THUMBNAIL_SIDE, THUMBNAIL_SIDE);
    exi_sight sights[THUMBNAIL_RAYS];
    take_thumbnail(s, &view, sights);
    if (candidate->stance == EXI_STANCE_OPEN_SIDE && !looks_into_room(s, &view, sights))
        return 0;

    const float back_worth = 0.1f; /* a back has no lightmap to show */
    const float size = 2 * exi_length(s->subject.half_size);
    float lit = 0, nearness = 0;
    int hits = 0;
    for (int i = 0; i < THUMBNAIL_RAYS; i++) {
        if (sights[i].side == EXI_NONE)
            continue;
        const float light = exi_luminance(exi_add(sights[i].reflected, sights[i].emitted));
        if (light > 0)
            lit += (sights[i].side % 2 ? back_worth : 1) * light / (light + s->dim);
        nearness += size / sights[i].depth;
        hits++;
    }
    if (hits == 0)
        return 0;
    /* The harmonic mean, which anything right before the lens drags down. */
    const float depth = exi_min((float)hits / nearness, 1);
    /* From outside, sky round the subject is natural; from inside, the room should fill the view.
     */
    const float filled = (float)hits / THUMBNAIL_RAYS, lit_share = lit / (float)hits;
    const float framing =
        candidate->stance == EXI_STANCE_THREE_QUARTER ? sqrtf(sqrtf(filled)) : filled * filled;
    return lit_share * lit_share * framing * sqrtf(depth) * variety(scene, sights, hits);
}

static verdict judge_outside(const search *s, uint32_t index)
{
    /* The front and the lower angle win unless another view is clearly better. */
    const float other_side = 0.75f, steep = 0.6f, open_side = 1.5f;
    verdict made = {exi_outside_candidate(&s->subject, index), 0};
    made.score = judge(s, &made.candidate) * (index % 4 ? other_side : 1);
    if (made.candidate.stance == EXI_STANCE_OPEN_SIDE)
        made.score *= open_side;
    else if (index >= 4)
        made.score *= steep;
    return made;
}

static verdict judge_spot(const search *s, uint32_t spot)
{
    /* Half the spots follow area, and half follow triangles, which crowd where the detail is. */
    const uint64_t seed = exi_subseed(0, spot);
    const uint32_t triangle =
        spot % 2 ? (uint32_t)(seed % s->scene->triangle_count) : s->picks[seed % LIGHT_SAMPLES];
    exi_candidate candidates[EXI_SPOT_CANDIDATES];
    verdict best = {0};
    if (!exi_inside_candidates(s->tracer, &s->subject, triangle, exi_subseed(seed, 1), candidates))
        return best;
    for (uint32_t i = 0; i < EXI_SPOT_CANDIDATES; i++) {
        const float score = judge(s, &candidates[i]);
        if (score > best.score)
            best = (verdict){candidates[i], score};
    }
    return best;
}

static bool judge_task(void *context, exi_range range)
{
    search *s = context;
    const uint32_t index = (uint32_t)range.index;
    s->verdicts[index] = index < EXI_OUTSIDE_CANDIDATES
                             ? judge_outside(s, index)
                             : judge_spot(s, index - EXI_OUTSIDE_CANDIDATES);
    if (s->bake)
        exi_bake_rest(s->bake);
    return true;
}

static exi_status find(const exi_tracer *tracer, const exi_bake *bake, exi_job *job,
                       exi_camera *camera)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    search s = {.bake = bake, .tracer = tracer, .scene = scene, .subject = exi_find_subject(scene)};
    survey(&s);
    const size_t spots = LEAST_SPOTS + scene->triangle_count / TRIANGLES_A_SPOT;
    const size_t count = EXI_OUTSIDE_CANDIDATES + (spots < MOST_SPOTS ? spots : MOST_SPOTS);
    exi_status status = exi_parallel_quiet(job, count, 1, judge_task, &s);
    verdict *best = &s.verdicts[0];
    for (size_t i = 1; i < count; i++)
        if (s.verdicts[i].score > best->score)
            best = &s.verdicts[i];
    if (best->candidate.stance == EXI_STANCE_THREE_QUARTER)
        exi_close_in(scene, &best->candidate);
    *camera = to_camera(scene, &best->candidate);
    return status;
}

exi_status exi_find_viewpoint(const exi_bake *bake, exi_job *job, exi_camera *camera)
{
    return find(bake->tracer, bake, job, camera);
}

exi_status exi_find_unlit_viewpoint(const exi_tracer *tracer, exi_job *job, exi_camera *camera)
{
    return find(tracer, NULL, job, camera);
}
