#include "engine/light/walk.h"

#include "base/random.h"

#include <float.h>

/* Walks are cut short by chance after a few steps, and for certain after many. */
enum {
    SURE_STEPS = 3,
    MOST_STEPS = 64
};

/* Where a texture says what is metal or glass, a point with no diffuse lobe may lie on a patch that
 * has one, so a walk must have some chance of resting there. */
static const float LEAST_REST = 0.05f;

static void arrive(const exi_scene *scene, exi_walk *walk)
{
    if (walk->hit.side == EXI_NONE)
        return;
    walk->distance += walk->hit.t;
    walk->weight = exi_mul(walk->weight, exi_absorption(scene, walk->hit.side, walk->hit.t));
}

exi_walk exi_walk_start(const exi_scene *scene, exi_hit hit, exi_vec3 direction, uint64_t seed)
{
    exi_walk walk = {.hit = hit, .direction = direction, .weight = {1, 1, 1}, .seed = seed};
    arrive(scene, &walk);
    return walk;
}

static float next_random(exi_walk *walk)
{
    walk->seed = exi_subseed(walk->seed, 0);
    return exi_fraction((uint32_t)walk->seed);
}

bool exi_walk_on(const exi_tracer *tracer, const exi_bsdf *bsdf, unsigned lobes, exi_walk *walk)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    exi_vec3 random = {next_random(walk), 0, 0};
    random.y = next_random(walk);
    random.z = next_random(walk);
    const exi_scatter scatter = exi_bsdf_sample(bsdf, walk->direction, lobes, random);
    walk->weight = exi_mul(walk->weight, scatter.weight);
    const float strength = exi_largest(walk->weight);
    const float survival = ++walk->steps > SURE_STEPS ? exi_min(2 * strength, 1) : 1;
    if (!(strength > 0) || walk->steps > MOST_STEPS || next_random(walk) >= survival)
        return false;
    walk->weight = exi_scale(walk->weight, (walk->from_light ? 1 : scatter.compression) / survival);
    walk->turned |= scatter.lobe != EXI_LOBE_STRAIGHT;
    walk->direction = exi_normalize(scatter.direction);

    const uint32_t triangle = walk->hit.side / 2;
    const float lift =
        copysignf(scene->facets[triangle].offset, exi_dot(walk->direction, bsdf->plane));
    const exi_vec3 origin =
        exi_add_scaled(exi_scene_point(scene, triangle, walk->hit.at), bsdf->plane, lift);
    walk->hit = exi_trace(tracer, origin, walk->direction, FLT_MAX);
    arrive(scene, walk);
    return true;
}

static float chance_of_rest(const exi_material *material, const exi_bsdf *bsdf, unsigned lobes)
{
    float rest = exi_largest(exi_add(bsdf->diffuse, bsdf->diffuse_beyond));
    if (material->metallic_roughness_texture.image != EXI_NONE ||
        material->transmission_texture.image != EXI_NONE)
        rest = exi_max(rest, LEAST_REST * (1 - bsdf->hole));
    const float onward = exi_largest(exi_lerp(bsdf->gloss, bsdf->gloss_grazing, 0.1f)) +
                         bsdf->glass + bsdf->pane + bsdf->hole +
                         (lobes & EXI_LOBE_DIFFUSE_BEYOND ? exi_largest(bsdf->diffuse_beyond) : 0);
    return onward > 0 ? rest / (rest + onward) : 1;
}

bool exi_walk_to_rest(const exi_tracer *tracer, unsigned lobes, exi_walk *walk, float *coverage)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    *coverage = 1;
    while (exi_walk_can_go(tracer, walk, lobes)) {
        const exi_bsdf bsdf = exi_transport_bsdf(scene, walk->hit.side, walk->hit.at);
        const float rest =
            chance_of_rest(exi_scene_material(scene, walk->hit.side / 2), &bsdf, lobes);
        if (next_random(walk) < rest) {
            walk->weight = exi_scale(walk->weight, 1 / rest);
            *coverage = 1 - bsdf.hole;
            break;
        }
        walk->weight = exi_scale(walk->weight, 1 / (1 - rest));
        if (!exi_walk_on(tracer, &bsdf, lobes, walk))
            return false;
    }
    return true;
}
