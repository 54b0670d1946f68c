#include "engine/light/tree.h"

#include <float.h>

/* Below this depth a split halves the list instead, which bounds the recursion. */
enum {
    DEEPEST_SPATIAL_SPLIT = 48
};

static exi_vec3 light_centre(const exi_light *light)
{
    if (light->is_punctual)
        return light->punctual.position;
    const exi_vec3 *corner = light->emitter.corner;
    return exi_barycentric(corner[0], corner[1], corner[2], 1.0f / 3, 1.0f / 3);
}

static void set_box(exi_light_node *node, exi_vec3 low, exi_vec3 high)
{
    node->centre = exi_lerp(low, high, 0.5f);
    node->half_size = exi_scale(exi_sub(high, low), 0.5f);
}

static void describe_leaf(exi_light_node *node, const exi_light *light)
{
    node->intensity = exi_light_intensity(light);
    node->cos_spread = 1;
    if (light->is_punctual) {
        node->centre = light->punctual.position;
        node->half_size = exi_scale(exi_v3(1, 1, 1), light->punctual.radius);
        node->axis = light->punctual.direction;
        node->cos_cone = light->punctual.cos_outer;
        return;
    }
    const exi_vec3 *corner = light->emitter.corner;
    set_box(node, exi_min3(corner[0], exi_min3(corner[1], corner[2])),
            exi_max3(corner[0], exi_max3(corner[1], corner[2])));
    node->axis = light->emitter.normal;
}

static float spread_from(exi_vec3 axis, const exi_light_node *child)
{
    return atan2f(exi_length(exi_cross(axis, child->axis)), exi_dot(axis, child->axis)) +
           child->spread;
}

static void describe_parent(exi_light_node *node, const exi_light_node *a, const exi_light_node *b)
{
    set_box(node, exi_min3(exi_sub(a->centre, a->half_size), exi_sub(b->centre, b->half_size)),
            exi_max3(exi_add(a->centre, a->half_size), exi_add(b->centre, b->half_size)));
    node->intensity = a->intensity + b->intensity;
    node->cos_cone = exi_min(a->cos_cone, b->cos_cone);
    exi_vec3 sum = exi_add(a->axis, b->axis);
    node->axis = exi_length(sum) > 0.01f ? exi_normalize(sum) : a->axis;
    node->spread =
        exi_min(exi_max(spread_from(node->axis, a), spread_from(node->axis, b)), EXI_PI_F);
    node->cos_spread = cosf(node->spread);
    node->sin_spread = exi_max(sinf(node->spread), 0);
}

/* Returns how many lights now stand on the lower side. */
static uint32_t partition(exi_light *lights, uint32_t count)
{
    exi_vec3 low = exi_v3(FLT_MAX, FLT_MAX, FLT_MAX), high = exi_scale(low, -1);
    for (uint32_t i = 0; i < count; i++) {
        low = exi_min3(low, light_centre(&lights[i]));
        high = exi_max3(high, light_centre(&lights[i]));
    }
    int axis = exi_largest_axis(exi_sub(high, low));
    float middle = exi_axis(exi_lerp(low, high, 0.5f), axis);
    uint32_t lower = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (exi_axis(light_centre(&lights[i]), axis) < middle) {
            exi_light moved = lights[i];
            lights[i] = lights[lower];
            lights[lower++] = moved;
        }
    }
    return lower;
}

static void build(exi_lights *lights, uint32_t index, uint32_t first, uint32_t count, int depth,
                  uint32_t *node_count)
{
    exi_light_node *node = &lights->nodes[index];
    *node = (exi_light_node){.first = first, .count = count};
    if (count == 1) {
        describe_leaf(node, &lights->lights[first]);
        return;
    }
    uint32_t lower = depth < DEEPEST_SPATIAL_SPLIT ? partition(&lights->lights[first], count) : 0;
    if (lower == 0 || lower == count)
        lower = count / 2;
    node->child = *node_count;
    *node_count += 2;
    build(lights, node->child, first, lower, depth + 1, node_count);
    build(lights, node->child + 1, first + lower, count - lower, depth + 1, node_count);
    describe_parent(node, &lights->nodes[node->child], &lights->nodes[node->child + 1]);
}

uint32_t exi_light_tree_build(exi_lights *lights, uint32_t first, uint32_t count,
                              uint32_t *node_count)
{
    uint32_t root = (*node_count)++;
    build(lights, root, first, count, 0, node_count);
    return root;
}
