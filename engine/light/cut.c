#include "engine/light/cut.h"

#include <float.h>

/* Halving stops at this share of an emitter, well before barycentric floats run out. */
static const float SMALLEST_SHARE = 1e-9f;

/* Halving a piece stratifies it, which lowers the error more than two independent samples would:
 * a shadow's edge tends to cross only one of the halves. */
static const float DOUBT_AFTER_HALVING = 0.87f;

/* One ray says little about a piece that fills much of a point's view, even if only one point of
 * the bundle is that close. The doubt grows with the share of the view, up to this. */
static const float DOUBT_WHEN_WIDE = 2;

EXI_INLINE float node_reach(const exi_light_node *node, const exi_bundle *bundle, int i)
{
    const float radius = exi_length(node->half_size);
    const float rounding = 16 * FLT_EPSILON; /* in a cosine */
    exi_vec3 to = exi_sub(node->centre, exi_lane(&bundle->position, i));
    exi_vec3 normal = exi_lane(&bundle->normal, i);
    float squared = exi_max(exi_dot(to, to), 1e-20f), inverse = 1 / sqrtf(squared);
    float height = exi_dot(to, normal) + fabsf(normal.x) * node->half_size.x +
                   fabsf(normal.y) * node->half_size.y + fabsf(normal.z) * node->half_size.z;

    /* The smallest angle between a light's axis and the way from that light to the point. */
    float cosine = -exi_dot(to, node->axis) * inverse, sine = exi_min(radius * inverse, 1);
    exi_vec2 angle =
        exi_angle_beyond(exi_angle_of(cosine), (exi_vec2){node->cos_spread, node->sin_spread});
    angle = exi_angle_beyond(angle,
                             (exi_vec2){sine < 1 ? exi_angle_of(sine).y : -1, sine < 1 ? sine : 0});
    float facing = node->cos_cone == 0 ? angle.x : angle.x + rounding > node->cos_cone ? 1 : 0;

    return bundle->live[i] * exi_max(facing, 0) * exi_clamp(height * inverse, 0, 1) /
           exi_max(squared, 0.25f * radius * radius);
}

EXI_WIDE static float node_strength(const exi_light_node *node, const exi_bundle *bundle)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < EXI_LANES; i++)
        sum += node_reach(node, bundle, i);
    return node->intensity * sum / EXI_LANES;
}

EXI_INLINE float piece_reach(const exi_emitter *emitter, const exi_source *source,
                             const exi_bundle *bundle, int i)
{
    const exi_vec3 a = exi_emitter_point(emitter, source->piece[0]);
    const exi_vec3 b = exi_emitter_point(emitter, source->piece[1]);
    const exi_vec3 c = exi_emitter_point(emitter, source->piece[2]);
    const exi_vec3 centre = exi_barycentric(a, b, c, 1.0f / 3, 1.0f / 3);
    const float area = emitter->area * source->share;
    exi_vec3 from = exi_lane(&bundle->position, i), normal = exi_lane(&bundle->normal, i);
    exi_vec3 to = exi_sub(centre, from);
    float height = (exi_max(exi_dot(exi_sub(a, from), normal), 0) +
                    exi_max(exi_dot(exi_sub(b, from), normal), 0) +
                    exi_max(exi_dot(exi_sub(c, from), normal), 0)) /
                   3;
    float in_front = exi_max(-exi_dot(to, emitter->normal) - emitter->offset, 0);
    float inverse = 1 / (exi_dot(to, to) + area / 8);
    return bundle->live[i] * exi_min(area * inverse * (height * in_front * inverse), EXI_PI_F);
}

EXI_WIDE static void weigh_piece(const exi_emitter *emitter, const exi_bundle *bundle,
                                 exi_source *source)
{
    float sum = 0, most = 0;
#pragma omp simd reduction(+ : sum) reduction(max : most)
    for (int i = 0; i < EXI_LANES; i++) {
        float reach = piece_reach(emitter, source, bundle, i);
        sum += reach;
        most = exi_max(reach, most);
    }
    source->strength = exi_sum(emitter->radiance) * sum / EXI_LANES;
    source->least_error = exi_sum(emitter->radiance) * most * DOUBT_WHEN_WIDE * most / EXI_PI_F;
}

/* A lamp cannot be split, and one sample of it is exact. */
static float error_of(const exi_cut *cut, const exi_source *source)
{
    if (exi_source_is_lamp(cut->lights, source) || source->share < SMALLEST_SHARE)
        return 0;
    return exi_max(source->strength * source->doubt, source->least_error);
}

static exi_source node_source(const exi_cut *cut, uint32_t index, float doubt)
{
    return (exi_source){.node = &cut->lights->nodes[index],
                        .piece = {{0, 0}, {1, 0}, {0, 1}},
                        .share = 1,
                        .doubt = doubt,
                        .seed = exi_subseed(0, index)};
}

static void weigh(const exi_cut *cut, exi_source *source)
{
    const exi_light *light = &cut->lights->lights[source->node->first];
    if (source->node->count > 1 || light->is_punctual)
        source->strength = node_strength(source->node, cut->bundle);
    else
        weigh_piece(&light->emitter, cut->bundle, source);
}

/* Splits a group into its children, or a piece at the middle of its longest edge. */
static void split(const exi_cut *cut, const exi_source *source, exi_source halves[2])
{
    if (source->node->count > 1) {
        for (uint32_t i = 0; i < 2; i++)
            halves[i] = node_source(cut, source->node->child + i, source->doubt);
        return;
    }
    const exi_emitter *emitter = &cut->lights->lights[source->node->first].emitter;
    exi_vec3 corner[3], edge[3];
    for (int i = 0; i < 3; i++)
        corner[i] = exi_emitter_point(emitter, source->piece[i]);
    for (int i = 0; i < 3; i++)
        edge[i] = exi_sub(corner[(i + 1) % 3], corner[i]);
    int longest = exi_largest_axis(
        exi_v3(exi_dot(edge[0], edge[0]), exi_dot(edge[1], edge[1]), exi_dot(edge[2], edge[2])));
    exi_vec2 from = source->piece[longest], to = source->piece[(longest + 1) % 3];
    for (int i = 0; i < 2; i++) {
        halves[i] = *source;
        halves[i].piece[(longest + i) % 3] = (exi_vec2){(from.x + to.x) / 2, (from.y + to.y) / 2};
        halves[i].share /= 2;
        halves[i].doubt *= DOUBT_AFTER_HALVING;
        halves[i].seed = exi_subseed(source->seed, (uint64_t)i);
    }
}

void exi_cut_start(exi_cut *cut, const exi_lights *lights, const exi_bundle *bundle)
{
    cut->lights = lights;
    cut->bundle = bundle;
    cut->count = 0;
    for (uint32_t i = 0; i < lights->root_count; i++) {
        exi_source root = node_source(cut, lights->roots[i], 1);
        weigh(cut, &root);
        if (root.strength > 0)
            cut->sources[cut->count++] = root;
    }
}

EXI_WIDE static uint32_t find_largest(const float *values, uint32_t count)
{
    float largest = 0;
#pragma omp simd reduction(max : largest)
    for (uint32_t i = 0; i < count; i++)
        largest = exi_max(values[i], largest);
    uint32_t index = 0;
    while (index + 1 < count && values[index] != largest)
        index++;
    return index;
}

float exi_cut_refine(exi_cut *cut, float absolute, float relative, uint32_t most)
{
    float errors[EXI_MAX_CUT];
    double variance = 0, total = 0;
    for (uint32_t i = 0; i < cut->count; i++) {
        errors[i] = error_of(cut, &cut->sources[i]);
        variance += (double)errors[i] * errors[i];
        total += cut->sources[i].strength;
    }
    most = most < EXI_MAX_CUT ? most : EXI_MAX_CUT;
    while (cut->count > 0 && cut->count < most) {
        double allowed = fmax(absolute, relative * total);
        uint32_t worst = find_largest(errors, cut->count);
        if (variance <= allowed * allowed || !(errors[worst] > 0))
            break;
        exi_source halves[2];
        split(cut, &cut->sources[worst], halves);
        variance -= (double)errors[worst] * errors[worst];
        total -= cut->sources[worst].strength;
        cut->sources[worst] = cut->sources[--cut->count];
        errors[worst] = errors[cut->count];
        for (int i = 0; i < 2; i++) {
            weigh(cut, &halves[i]);
            if (!(halves[i].strength > 0))
                continue;
            float error = errors[cut->count] = error_of(cut, &halves[i]);
            variance += (double)error * error;
            total += halves[i].strength;
            cut->sources[cut->count++] = halves[i];
        }
    }
    return (float)sqrt(fmax(variance, 0));
}
