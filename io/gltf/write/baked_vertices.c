/* An attribute keeps its format unless its values must change, and then becomes floats. */
#include "io/gltf/write/baked_vertices.h"

#include "base/memory.h"
#include "io/gltf/write/baked_skin.h"

#include <stdio.h>
#include <string.h>

typedef struct copying {
    exi_baked *baked;
    exi_item primitive;
    const exi_baked_piece *piece;
    uint32_t *picks;    /* for each vertex, the source's that weighs most in it */
    bool blends, turns; /* some vertex was made by a cut; some normal must be negated */
} copying;

static bool starts_with(const char *name, const char *prefix)
{
    return strncmp(name, prefix, strlen(prefix)) == 0;
}

/* Whole numbers of an application's own are labels, which have nothing between them. */
static bool can_blend(const char *name, const exi_accessor *from)
{
    return from->type[0] != 'M' &&
           (name[0] != '_' || from->component == EXI_GL_FLOAT || from->normalized);
}

static void blend(const exi_accessor *from, const exi_output_vertex *v, float *value)
{
    for (uint32_t c = 0; c < from->width; c++) {
        double sum = 0;
        for (int i = 0; i < 3; i++)
            if (v->weights[i] > 0)
                sum += (double)v->weights[i] * exi_accessor_value(from, v->sources[i], c);
        value[c] = (float)sum;
    }
}

/* Makes a blended normal or tangent unit again, and gives a tangent one handedness. */
static void restore_direction(const exi_accessor *from, uint32_t pick, float *value)
{
    const float length = exi_length(exi_load3(value)), cancelled = 1e-4f;
    for (uint32_t c = 0; c < from->width; c++)
        value[c] =
            c < 3 && length > cancelled ? value[c] / length : exi_accessor_value(from, pick, c);
}

static void copy_as_floats(const copying *job, json_t *attributes, const char *name,
                           const exi_accessor *from, bool is_target)
{
    const exi_output_mesh *mesh = &job->piece->mesh;
    const bool normal = strcmp(name, "NORMAL") == 0, tangent = strcmp(name, "TANGENT") == 0;
    float *values = exi_alloc(mesh->vertex_count, from->width * sizeof *values);
    job->baked->builder.failed |= !values;
    if (!values)
        return;
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        const exi_output_vertex *v = &mesh->vertices[i];
        float *value = &values[(size_t)i * from->width];
        blend(from, v, value);
        if ((normal || tangent) && from->width >= 3 && !is_target &&
            exi_largest(exi_load3(v->weights)) < 1)
            restore_direction(from, job->picks[i], value);
        /* A flip keeps the tangent and the bitangent; glTF shades a back with both negated. */
        for (uint32_t c = 0; (normal || tangent) && c < from->width; c++)
            if (tangent && c < 3 ? v->back : v->back != job->piece->flipped)
                value[c] = -value[c];
    }
    const exi_accessor floats =
        exi_accessor_over(values, mesh->vertex_count, EXI_GL_FLOAT, from->width);
    exi_builder_attribute(&job->baked->builder, attributes, name, NULL, &floats, NULL,
                          mesh->vertex_count);
    free(values);
}

/* Replaces each accessor that `attributes` names by the piece's vertices of it. */
static void copy_attributes(const copying *job, json_t *attributes, bool is_target)
{
    const bool skinned =
        job->blends && !is_target &&
        exi_baked_blend_skin(&job->baked->builder, job->primitive, &job->piece->mesh, attributes);
    const char *name;
    json_t *value;
    json_object_foreach(attributes, name, value)
    {
        const bool of_skin = starts_with(name, "JOINTS_") || starts_with(name, "WEIGHTS_");
        if (of_skin && skinned)
            continue;
        const exi_item item = exi_item_follow(job->primitive, name, value, "accessors");
        exi_accessor from;
        if (!exi_accessor_open(item, &from))
            return;
        const bool direction = strcmp(name, "NORMAL") == 0 || strcmp(name, "TANGENT") == 0;
        if ((job->blends || (job->turns && direction)) && !of_skin && can_blend(name, &from))
            copy_as_floats(job, attributes, name, &from, is_target);
        else
            exi_builder_attribute(&job->baked->builder, attributes, name, item.json, &from,
                                  job->picks, job->piece->mesh.vertex_count);
        exi_accessor_close(&from);
    }
}

static void add_lightmap_uvs(exi_builder *builder, json_t *attributes, uint32_t set,
                             const exi_output_mesh *mesh)
{
    char name[32];
    snprintf(name, sizeof name, "TEXCOORD_%u", set);
    exi_accessor uvs = exi_accessor_over(mesh->vertices->uv, mesh->vertex_count, EXI_GL_FLOAT, 2);
    uvs.stride = sizeof *mesh->vertices;
    const uint32_t accessor =
        exi_builder_attribute(builder, attributes, name, NULL, &uvs, NULL, mesh->vertex_count);
    /* glTF allows no gap in the sets' numbers. */
    while (set-- > 0) {
        snprintf(name, sizeof name, "TEXCOORD_%u", set);
        if (!json_object_get(attributes, name))
            exi_builder_set_index(builder, attributes, name, accessor);
    }
}

void exi_baked_set_vertices(exi_baked *baked, exi_item primitive, json_t *copy, uint32_t set,
                            const exi_baked_piece *piece)
{
    copying job = {baked, primitive, piece, exi_alloc(piece->mesh.vertex_count, sizeof *job.picks),
                   .turns = piece->flipped};
    baked->builder.failed |= !job.picks;
    if (!job.picks)
        return;
    for (uint32_t i = 0; i < piece->mesh.vertex_count; i++) {
        const exi_output_vertex *v = &piece->mesh.vertices[i];
        const int heaviest = exi_largest_axis(exi_load3(v->weights));
        job.picks[i] = v->sources[heaviest];
        job.blends |= v->weights[heaviest] < 1;
        job.turns |= v->back;
    }
    char name[32] = "";
    if (piece->lit)
        snprintf(name, sizeof name, "TEXCOORD_%u", set);
    json_t *attributes = json_object_get(copy, "attributes");
    json_object_del(attributes, name);
    copy_attributes(&job, attributes, false);
    const json_t *targets = json_object_get(copy, "targets");
    for (size_t i = 0; i < json_array_size(targets); i++) {
        json_object_del(json_array_get(targets, i), name);
        copy_attributes(&job, json_array_get(targets, i), true);
    }
    if (piece->lit)
        add_lightmap_uvs(&baked->builder, attributes, set, &piece->mesh);
    free(job.picks);
}
