/* A light is picked by walking down the light tree, toward the child that promises more. */
#include "engine/render/next_event.h"

#include "base/memory.h"
#include "engine/light/lamp.h"

/* Keeps a light at the very edge of a node's cone from being ruled out by rounding. */
static const float CONE_SLACK = 1e-3f;

/* A point counts as in an emitter if it is about this share of its width outside. */
static const float EDGE_SLACK = 1e-3f;

typedef struct light_sample {
    exi_vec3 direction; /* unit */
    exi_vec3 value;     /* radiance over density; or irradiance, for a lamp */
    float reach;
    float density; /* 0 for a lamp */
} light_sample;

static float promise(const exi_lights *lights, const exi_light_node *node, exi_vec3 point)
{
    const exi_vec3 way = exi_sub(point, node->centre);
    const float squared = exi_dot(way, way), radius2 = exi_dot(node->half_size, node->half_size);
    if (squared <= radius2)
        return node->intensity / exi_max(radius2, 1e-12f);
    exi_vec2 angle = exi_angle_of(exi_dot(way, node->axis) / sqrtf(squared));
    angle = exi_angle_beyond(angle, (exi_vec2){node->cos_spread, node->sin_spread});
    const float cosine =
        exi_angle_beyond(angle, exi_angle_of(sqrtf(1 - radius2 / squared))).x + CONE_SLACK;
    if (cosine < node->cos_cone)
        return 0;
    return node->intensity / squared * (lights->lights[node->first].is_punctual ? 1 : cosine);
}

/* Walks to light `wanted`, or to one picked by `random` if that is EXI_NONE. Returns the light's
 * number, and in `chance` the probability of picking it. */
static uint32_t walk(const exi_lights *lights, exi_vec3 point, uint32_t wanted, float random,
                     float *chance)
{
    const exi_light_node *pair[2] = {&lights->nodes[lights->roots[0]],
                                     &lights->nodes[lights->roots[lights->root_count - 1]]};
    *chance = 1;
    for (;;) {
        bool second = false;
        if (pair[0] != pair[1]) {
            const float first = promise(lights, pair[0], point);
            const float total = first + promise(lights, pair[1], point);
            const float share = total > 0 && isfinite(total) ? first / total : 0.5f;
            second =
                wanted == EXI_NONE ? random >= share : wanted - pair[1]->first < pair[1]->count;
            *chance *= second ? 1 - share : share;
            random =
                exi_min(second ? (random - share) / (1 - share) : random / share, 1 - 0x1p-24f);
        }
        const exi_light_node *node = pair[second];
        if (node->count == 1)
            return node->first;
        pair[0] = &lights->nodes[node->child];
        pair[1] = pair[0] + 1;
    }
}

static light_sample sample_lamp(const exi_punctual *lamp, exi_vec3 point, float chance,
                                exi_vec2 random)
{
    const exi_lamp_ray ray = exi_aim_at_lamp(lamp, point, random);
    return (light_sample){ray.direction, exi_scale(lamp->intensity, ray.share / chance),
                          ray.distance * ray.reach, 0};
}

static light_sample sample_emitter(const exi_scene *scene, const exi_emitter *emitter,
                                   exi_vec3 point, float chance, exi_vec2 random)
{
    const exi_vec3 target = exi_emitter_point(emitter, exi_sample_triangle(random));
    const exi_vec3 way = exi_sub(target, point);
    const float distance = exi_length(way), in_front = -exi_dot(way, emitter->normal);
    if (!(in_front > emitter->offset))
        return (light_sample){0};
    const float density = chance * distance * distance * distance / (in_front * emitter->area);
    return (light_sample){
        exi_scale(way, 1 / distance),
        exi_scale(exi_emitted_at(scene, emitter->side,
                                 exi_scene_locate(scene, emitter->side / 2, target)),
                  1 / density),
        distance * (1 - emitter->offset / in_front), density};
}

/* The power heuristic, in a form that does not overflow. */
static float share_of(float own, float other)
{
    const float ratio = other / own;
    return own > 0 ? 1 / (1 + ratio * ratio) : 1;
}

static float glare_density(const exi_sky *sky, exi_vec3 radiance)
{
    return (float)(exi_max(exi_sum(radiance) - sky->ceiling, 0) / sky->glare);
}

static void add_sample(const exi_frame_setup *frame, const exi_vertex *vertex, exi_vec3 point,
                       light_sample light, exi_next_event *sum)
{
    if (!(exi_sum(light.value) > 0))
        return;
    const exi_bsdf *bsdf = vertex->bsdf;
    const unsigned lobes = vertex->lobes;
    exi_vec3 diffuse = {0, 0, 0}, gloss = {0, 0, 0};
    float diffuse_density = 0, gloss_density = 0;
    if (lobes & ~(unsigned)EXI_LOBE_SPECULAR)
        diffuse = exi_bsdf_eval(bsdf, vertex->ray, light.direction,
                                lobes & ~(unsigned)EXI_LOBE_SPECULAR, lobes, &diffuse_density);
    if (bsdf->alpha > 0 && exi_sum(bsdf->gloss) + exi_sum(bsdf->gloss_grazing) > 0)
        gloss = exi_bsdf_eval(bsdf, vertex->ray, light.direction, lobes & EXI_LOBE_SPECULAR, lobes,
                              &gloss_density);
    if (!(exi_sum(diffuse) + exi_sum(gloss) > 0))
        return;
    const bool beyond = exi_dot(light.direction, bsdf->plane) < 0;
    const float offset = vertex->offset;
    const exi_vec3 step = exi_scale(bsdf->plane, beyond ? -offset : offset);
    /* The ray starts clear of the surface, and still ends where it would have. */
    const bool ends = isfinite(light.reach);
    const exi_vec3 way =
        ends ? exi_sub(exi_scale(light.direction, light.reach), step) : light.direction;
    const exi_vec3 arrived =
        exi_shadow(exi_tracer_for_level(frame->tracer, 0), exi_add(point, step), way,
                   ends ? 1 : INFINITY, light.value);
    sum->rays++;
    /* Each lobe is weighed on its own, which keeps the components apart. */
    sum->diffuse = exi_add_scaled(sum->diffuse, exi_mul(diffuse, arrived),
                                  share_of(light.density, diffuse_density));
    sum->gloss =
        exi_add_scaled(sum->gloss, exi_mul(gloss, arrived), share_of(light.density, gloss_density));
}

exi_next_event exi_sample_next_event(const exi_frame_setup *frame, const exi_vertex *vertex,
                                     exi_sequence *sequence)
{
    const exi_scene *scene = frame->scene;
    const exi_lights *lights = &frame->lights;
    const exi_vec3 point = vertex->point;
    exi_next_event sum = {0};
    const exi_bsdf *bsdf = vertex->bsdf;
    if (bsdf->alpha == 0 && exi_sum(bsdf->diffuse) + exi_sum(bsdf->diffuse_beyond) == 0)
        return sum;
    if (lights->count > 0) {
        const exi_vec3 random = exi_draw_3d(sequence);
        const exi_vec2 aim = {random.x, random.y};
        float chance;
        const exi_light *light = &lights->lights[walk(lights, point, EXI_NONE, random.z, &chance)];
        add_sample(frame, vertex, point,
                   light->is_punctual ? sample_lamp(&light->punctual, point, chance, aim)
                                      : sample_emitter(scene, &light->emitter, point, chance, aim),
                   &sum);
    }
    for (uint32_t i = 0; i < lights->sun_count; i++) {
        const exi_punctual *sun = &lights->suns[i];
        const exi_vec2 aim = sun->radius > 0 ? exi_draw_2d(sequence) : (exi_vec2){0, 0};
        add_sample(frame, vertex, point, sample_lamp(sun, point, 1, aim), &sum);
    }
    const exi_sky *sky = scene->sky_image;
    if (sky && sky->glare > 0) {
        const exi_glare_sample glare = exi_sky_sample(sky, exi_draw_2d(sequence));
        const float density = glare_density(sky, exi_sky_radiance(sky, glare.direction));
        add_sample(frame, vertex, point,
                   (light_sample){glare.direction, glare.value, INFINITY, density}, &sum);
    }
    return sum;
}

static bool holds(const exi_emitter *emitter, exi_vec3 point)
{
    float least = INFINITY, most = -INFINITY;
    for (int i = 0; i < 3; i++) {
        const exi_vec3 edge = exi_sub(emitter->corner[(i + 1) % 3], emitter->corner[i]);
        const float turn =
            exi_dot(exi_cross(edge, exi_sub(point, emitter->corner[i])), emitter->normal);
        least = exi_min(least, turn);
        most = exi_max(most, turn);
    }
    return exi_min(-least, most) <= EDGE_SLACK * emitter->area;
}

/* The emitter under a node that holds a point of a side. EXI_NONE if that part was left out. */
static uint32_t find_emitter(const exi_lights *lights, const exi_light_node *node, uint32_t side,
                             exi_vec3 point, float margin)
{
    const exi_vec3 way = exi_sub(point, node->centre);
    if (exi_largest(exi_sub(exi_max3(way, exi_scale(way, -1)), node->half_size)) > margin)
        return EXI_NONE;
    if (node->count == 1) {
        const exi_light *light = &lights->lights[node->first];
        return !light->is_punctual && light->emitter.side == side && holds(&light->emitter, point)
                   ? node->first
                   : EXI_NONE;
    }
    const uint32_t found = find_emitter(lights, &lights->nodes[node->child], side, point, margin);
    return found != EXI_NONE
               ? found
               : find_emitter(lights, &lights->nodes[node->child + 1], side, point, margin);
}

float exi_emitter_share(const exi_frame_setup *frame, exi_departure from, exi_hit hit)
{
    const exi_lights *lights = &frame->lights;
    if (from.density == 0 || lights->count == 0)
        return 1;
    const exi_scene *scene = frame->scene;
    const float offset = scene->facets[hit.side / 2].offset;
    const exi_vec3 point = exi_scene_point(scene, hit.side / 2, hit.at),
                   way = exi_sub(point, from.point);
    const float distance = exi_length(way),
                in_front = -exi_dot(way, exi_side_normal(scene, hit.side));
    const uint32_t found =
        find_emitter(lights, &lights->nodes[lights->roots[0]], hit.side, point, offset);
    if (!(in_front > offset) || found == EXI_NONE)
        return 1;
    float chance;
    walk(lights, from.point, found, 0, &chance);
    return share_of(from.density, chance * distance * distance * distance /
                                      (in_front * lights->lights[found].emitter.area));
}

void exi_sky_found(const exi_scene *scene, exi_departure from, exi_vec3 direction, exi_vec3 *dome,
                   exi_vec3 *glare)
{
    const exi_sky *sky = scene->sky_image;
    const exi_vec3 radiance = *dome = exi_scene_sky(scene, direction);
    *glare = exi_v3(0, 0, 0);
    if (!sky || !(exi_sum(radiance) > sky->ceiling))
        return;
    *dome = exi_sky_dome(sky, direction);
    *glare =
        exi_scale(exi_sub(radiance, *dome), share_of(from.density, glare_density(sky, radiance)));
}
