#include "engine/measure/receivers.h"

#include "base/memory.h"
#include "engine/render/baked.h"

#include <float.h>

/* People write positions to the millimetre; in a small scene that would be too far. */
static const float SNAP_METRES = 1.5e-3f, MOST_SNAP = 2e-3f;

/* A surface faces a sensor's way if it is within about 45 degrees, as a shading normal may be. */
static const float FACING = 0.7f;

enum {
    ROUNDS = 8
};

static exi_receiver receiver_on(const exi_scene *scene, exi_hit hit, exi_vec3 normal)
{
    return (exi_receiver){exi_scene_point(scene, hit.side / 2, hit.at),
                          exi_side_normal(scene, hit.side), normal,
                          scene->facets[hit.side / 2].offset, hit};
}

bool exi_place_sensor(const exi_tracer *tracer, const exi_sensor *sensor, exi_receiver *receiver)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    const exi_vec3 point = exi_scene_local(scene, sensor->position),
                   normal = exi_direction(sensor->normal);
    const float snap =
        exi_max(exi_min(SNAP_METRES, MOST_SNAP * scene->extent), 4 * FLT_EPSILON * scene->extent);
    const exi_vec3 down = exi_scale(normal, -1);
    exi_vec3 from = exi_add_scaled(point, normal, snap);
    exi_hit hit = exi_trace(tracer, from, down, INFINITY);
    /* A cover just above the sensor is not what it lies on. */
    const exi_hit close =
        exi_trace(tracer, exi_add_scaled(point, normal, snap / 16), down, snap / 8);
    hit = close.side != EXI_NONE ? close : hit;
    const bool lies = hit.side != EXI_NONE && hit.t <= 2 * snap &&
                      exi_dot(exi_side_normal(scene, hit.side), normal) > FACING;
    *receiver =
        lies ? receiver_on(scene, hit, normal) : (exi_receiver){point, normal, normal, 0, hit};
    return lies;
}

/* A region is judged as a whole, and a point of it may still lie under a box. */
static bool is_in_the_open(const exi_tracer *tracer, const exi_receiver *r, float chord,
                           uint64_t seed)
{
    const exi_vec3 from = exi_add_scaled(r->point, r->plane, r->offset);
    uint32_t open = 0;
    for (uint32_t i = 0; i < EXI_LANES; i++) {
        const exi_vec2 random = exi_sample_2d(seed, i);
        const exi_hit hit =
            exi_trace(tracer, from, exi_around(r->plane, sqrtf(1 - random.x), random.y), INFINITY);
        open += hit.side == EXI_NONE || (hit.side % 2 == 0 && hit.t > 0.05f * chord);
    }
    return open >= EXI_LANES / 4;
}

static double worth_of(const exi_guidance *guidance, uint32_t region)
{
    const exi_patch_guide *guide = &guidance->guides[region];
    const bool lit = guide->ambient + guide->contrast > 0 || guide->level > guide->around / 2;
    return lit ? guidance->regions->area[region] * guide->place.worth * guide->place.worth *
                     (guide->place.enclosure + EXI_OPEN_GROUND)
               : 0;
}

static bool try_point(const exi_tracer *tracer, const exi_guidance *guidance, const exi_bake *bake,
                      uint32_t region, uint64_t seed, exi_receiver *receiver)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    exi_bundle bundle;
    exi_surface_point points[EXI_LANES];
    exi_patch_sample(scene, guidance->regions, region, seed, &bundle, points);
    const exi_surface_point point = points[exi_subseed(seed, 0) % EXI_LANES];
    if (point.side % 2 || (bake && !exi_baked_has_map(bake, point.side)))
        return false;
    *receiver = receiver_on(scene, (exi_hit){point.side, point.at, 0},
                            exi_scene_normal(scene, point.side / 2, point.at));
    return is_in_the_open(tracer, receiver, guidance->guides[region].place.chord, seed);
}

bool exi_choose_receivers(const exi_tracer *tracer, const exi_guidance *guidance,
                          const exi_bake *bake, exi_receiver *receivers, uint32_t *count)
{
    const uint32_t regions = guidance->regions->count, wanted = *count;
    double *before = exi_alloc_zero((size_t)regions + 1, sizeof *before);
    if (!before)
        return false;
    for (uint32_t i = 0; i < regions; i++)
        before[i + 1] = before[i] + worth_of(guidance, i);
    *count = 0;
    for (uint32_t i = 0; before[regions] > 0 && i < ROUNDS * wanted && *count < wanted; i++) {
        double u = exi_fraction(0x80000000u + i * 0x9e3779b9u);
        float chance;
        const uint32_t region = exi_pick(before, 0, regions, &u, &chance);
        *count += try_point(tracer, guidance, bake, region, exi_subseed(0, i), &receivers[*count]);
    }
    free(before);
    return true;
}
