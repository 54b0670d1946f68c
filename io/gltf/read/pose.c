#include "io/gltf/read/pose.h"

#include "base/memory.h"
#include "io/gltf/accessor.h"

#include <stdio.h>

/* Opens an attribute if it is there. Its length was checked when the file was read. */
static bool open_attribute(exi_item attributes, const char *name, uint32_t width,
                           exi_accessor *accessor)
{
    const exi_item item = exi_item_link(attributes, name, "accessors");
    if (!item.json || !exi_accessor_open(item, accessor))
        return false;
    if (accessor->width == width && (width == 16 || accessor->type[0] == 'V'))
        return true;
    exi_accessor_close(accessor);
    return exi_item_fail(attributes, EXI_ERROR_INPUT, "%s cannot be %s", name, accessor->type);
}

static void displace(const exi_posing *p, exi_item target, const char *name, float weight,
                     float *values)
{
    exi_accessor steps;
    if (!values || !open_attribute(target, name, 3, &steps))
        return;
    for (size_t i = 0; i < p->count; i++)
        for (size_t c = 0; c < 3; c++)
            values[3 * i + c] += weight * exi_accessor_value(&steps, p->picks ? p->picks[i] : i, c);
    exi_accessor_close(&steps);
}

static void morph(const exi_posing *p)
{
    const json_t *weights = exi_item_array(p->node, "weights");
    if (!weights)
        weights = exi_item_array(exi_item_link(p->node, "mesh", "meshes"), "weights");
    const json_t *targets = exi_item_array(p->primitive, "targets");
    for (size_t t = 0; t < json_array_size(targets); t++) {
        const float weight = (float)json_number_value(json_array_get(weights, t));
        exi_item target = p->primitive;
        target.json = json_array_get(targets, t);
        if (weight != 0) {
            displace(p, target, "POSITION", weight, p->positions);
            displace(p, target, "NORMAL", weight, p->normals);
        }
    }
}

/* For each joint, the matrix from the mesh as stored to world space. */
static void read_joints(const exi_posing *p, exi_item skin, exi_mat4 *joints, size_t count)
{
    exi_accessor binds = {0};
    const bool bound = open_attribute(skin, "inverseBindMatrices", 16, &binds);
    if (bound && (binds.count < count || binds.component != EXI_GL_FLOAT))
        exi_item_fail(skin, EXI_ERROR_INPUT, "each of the %zu joints needs a float matrix", count);
    for (size_t j = 0; j < count && exi_item_ok(skin); j++) {
        const exi_item node = exi_item_follow(
            skin, "joints", json_array_get(exi_item_array(skin, "joints"), j), "nodes");
        if (!node.json || p->tree->nodes[node.index].depth == 0) {
            exi_item_fail(skin, EXI_ERROR_INPUT, "joint %zu is not in the scene", j);
            break;
        }
        exi_mat4 bind = EXI_IDENTITY;
        for (size_t k = 0; bound && k < 16; k++)
            bind.m[k] = exi_accessor_stored(&binds, j, k);
        joints[j] = exi_mat4_multiply(&p->tree->nodes[node.index].world, &bind);
    }
    exi_accessor_close(&binds);
}

/* Adds four joints' shares to each vertex's matrix. Returns false if there is no such set. */
static bool blend_set(const exi_posing *p, uint32_t set, const exi_mat4 *joints, size_t count,
                      exi_mat4 *blends)
{
    const exi_item attributes = exi_item_child(p->primitive, "attributes");
    char joints_name[32], weights_name[32];
    snprintf(joints_name, sizeof joints_name, "JOINTS_%u", set);
    snprintf(weights_name, sizeof weights_name, "WEIGHTS_%u", set);
    exi_accessor indices = {0}, weights = {0};
    const bool found = open_attribute(attributes, joints_name, 4, &indices) &&
                       open_attribute(attributes, weights_name, 4, &weights);
    for (size_t i = 0; found && i < 4 * (size_t)p->count; i++) {
        const size_t vertex = p->picks ? p->picks[i / 4] : i / 4;
        const double joint = exi_accessor_stored(&indices, vertex, i % 4);
        const double weight = exi_accessor_value(&weights, vertex, i % 4);
        if (weight != 0 && !(joint >= 0 && joint < (double)count))
            exi_item_fail(attributes, EXI_ERROR_INPUT, "%s names joint %g, but the skin has %zu",
                          joints_name, joint, count);
        for (size_t k = 0; weight != 0 && exi_item_ok(attributes) && k < 16; k++)
            blends[i / 4].m[k] += weight * joints[(size_t)joint].m[k];
    }
    exi_accessor_close(&indices);
    exi_accessor_close(&weights);
    return found;
}

/* The last element of a blend is the sum of its weights, which files seldom make exactly 1. */
static void move(const exi_mat4 *blend, double w, float *v)
{
    const double *m = blend->m, x = v[0], y = v[1], z = v[2];
    for (size_t row = 0; row < 3; row++)
        v[row] = (float)((m[row] * x + m[4 + row] * y + m[8 + row] * z + m[12 + row] * w) / m[15]);
}

static bool mirrors(const exi_mat4 *blend)
{
    const double *m = blend->m;
    return m[0] * (m[5] * m[10] - m[6] * m[9]) - m[4] * (m[1] * m[10] - m[2] * m[9]) +
               m[8] * (m[1] * m[6] - m[2] * m[5]) <
           0;
}

static bool apply_skin(const exi_posing *p, exi_item skin)
{
    const size_t count = json_array_size(exi_item_array(skin, "joints"));
    exi_mat4 *joints = exi_alloc_zero(count, sizeof *joints);
    exi_mat4 *blends = exi_alloc_zero(p->count, sizeof *blends);
    size_t mirrored = 0;
    if (joints && blends) {
        read_joints(p, skin, joints, count);
        for (uint32_t set = 0; exi_item_ok(skin) && blend_set(p, set, joints, count, blends);)
            set++;
        for (size_t i = 0; i < p->count; i++) {
            const exi_mat4 *blend =
                blends[i].m[15] > 0 ? &blends[i] : &p->tree->nodes[p->node.index].world;
            mirrored += mirrors(blend);
            move(blend, 1, &p->positions[3 * i]);
            if (p->normals)
                move(blend, 0, &p->normals[3 * i]);
        }
    } else {
        exi_reader_fail_memory(skin.reader);
    }
    free(joints);
    free(blends);
    return 2 * mirrored > p->count;
}

bool exi_pose(const exi_posing *posing)
{
    morph(posing);
    const exi_item skin = exi_item_link(posing->node, "skin", "skins");
    return skin.json && apply_skin(posing, skin);
}
