#include "io/gltf/write/baked_skin.h"

#include "base/memory.h"

#include <stdio.h>
#include <string.h>

enum {
    MOST_SETS = 8,
    WIDTH = 4,
    MOST_INFLUENCES = 3 * MOST_SETS * WIDTH
};

static const char *const KINDS[2] = {"JOINTS", "WEIGHTS"};

typedef struct skin {
    exi_accessor from[2 * MOST_SETS]; /* joints and weights in turn */
    uint32_t opened;
} skin;

typedef struct influence {
    uint16_t joint;
    float weight;
} influence;

static bool open_skin(exi_item primitive, skin *s)
{
    const exi_item attributes = exi_item_child(primitive, "attributes");
    bool fits = true;
    for (; s->opened < 2 * MOST_SETS; s->opened++) {
        char name[32];
        snprintf(name, sizeof name, "%s_%u", KINDS[s->opened % 2], s->opened / 2);
        const exi_item item = exi_item_link(attributes, name, "accessors");
        if (!item.json || !exi_accessor_open(item, &s->from[s->opened]))
            break;
        fits &= s->from[s->opened].width == WIDTH;
    }
    uint32_t named = 0;
    const char *key;
    json_t *value;
    json_object_foreach(attributes.json, key, value) named +=
        strncmp(key, "JOINTS_", 7) == 0 || strncmp(key, "WEIGHTS_", 8) == 0;
    return fits && named > 0 && named == s->opened && named % 2 == 0;
}

/* Lists the joints of a vertex, the heaviest first. `list` starts as zeros. */
static void find_influences(const skin *s, const exi_output_vertex *v, influence *list)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < 3 * s->opened / 2 * WIDTH; i++) {
        const exi_accessor *from = &s->from[(size_t)2 * (i / 3 / WIDTH)];
        const uint32_t source = v->sources[i % 3], component = i / 3 % WIDTH;
        const influence found = {
            (uint16_t)exi_clamp(exi_accessor_value(from, source, component), 0, UINT16_MAX),
            v->weights[i % 3] * exi_accessor_value(from + 1, source, component)};
        if (!(found.weight > 0))
            continue;
        uint32_t at = 0;
        while (at < count && list[at].joint != found.joint)
            at++;
        count += at == count;
        const influence sum = {found.joint, list[at].weight + found.weight};
        for (; at > 0 && list[at - 1].weight < sum.weight; at--)
            list[at] = list[at - 1];
        list[at] = sum;
    }
}

static void write_set(exi_builder *builder, const skin *s, uint32_t set,
                      const exi_output_mesh *mesh, json_t *attributes)
{
    uint16_t *joints = exi_alloc(mesh->vertex_count, WIDTH * sizeof *joints);
    float *weights = exi_alloc(mesh->vertex_count, WIDTH * sizeof *weights);
    builder->failed |= !joints || !weights;
    for (size_t v = 0; joints && weights && v < mesh->vertex_count; v++) {
        influence list[MOST_INFLUENCES] = {{0}};
        find_influences(s, &mesh->vertices[v], list);
        float sum = 0;
        for (uint32_t i = 0; i < s->opened / 2 * WIDTH; i++)
            sum += list[i].weight;
        for (uint32_t c = 0; c < WIDTH; c++) {
            joints[WIDTH * v + c] = list[WIDTH * set + c].joint;
            weights[WIDTH * v + c] = sum > 0 ? list[WIDTH * set + c].weight / sum : 0;
        }
    }
    const exi_accessor values[2] = {
        exi_accessor_over(joints, mesh->vertex_count, EXI_GL_UNSIGNED_SHORT, WIDTH),
        exi_accessor_over(weights, mesh->vertex_count, EXI_GL_FLOAT, WIDTH)};
    for (int kind = 0; joints && weights && kind < 2; kind++) {
        char name[32];
        snprintf(name, sizeof name, "%s_%u", KINDS[kind], set);
        exi_builder_attribute(builder, attributes, name, NULL, &values[kind], NULL,
                              mesh->vertex_count);
    }
    free(joints);
    free(weights);
}

bool exi_baked_blend_skin(exi_builder *builder, exi_item primitive, const exi_output_mesh *mesh,
                          json_t *attributes)
{
    skin s = {0};
    const bool fits = open_skin(primitive, &s);
    for (uint32_t set = 0; fits && set < s.opened / 2; set++)
        write_set(builder, &s, set, mesh, attributes);
    for (uint32_t i = 0; i < s.opened; i++)
        exi_accessor_close(&s.from[i]);
    return fits;
}
