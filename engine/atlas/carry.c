#include "engine/atlas/carry.h"

#include "base/memory.h"
#include "engine/atlas/backs.h"
#include "engine/atlas/room.h"

#include <string.h>

enum {
    EVERY_EDGE = 7
};

typedef struct chart_use {
    uint32_t faces, carried; /* in the earlier atlas, and of those, in the new one */
    uint32_t object;         /* one that lies in it, and if any has stayed, such a one; plus 1 */
    uint32_t number;         /* in the new atlas */
} chart_use;

typedef struct carrying {
    const exi_atlas *before;
    const exi_changes *changes;
    const exi_scene *scene;
    chart_use *charts;
    bool *fresh; /* for each object, whether it needs new charts */
} carrying;

typedef struct face_span {
    uint32_t first, end, first_side;
} face_span;

static face_span faces_of(const exi_atlas *atlas, uint32_t first_triangle, uint32_t triangles)
{
    const uint32_t side = exi_side(first_triangle, false);
    return (face_span){atlas->faces.first[side], atlas->faces.first[side + 2 * triangles], side};
}

static face_span earlier_faces(const carrying *c, uint32_t object)
{
    if (c->changes->source[object] == EXI_NONE)
        return (face_span){0};
    const exi_snapshot_object *was = &c->changes->before->objects[c->changes->source[object]];
    return faces_of(c->before, was->first_triangle, was->triangle_count);
}

static bool move_together(const carrying *c, uint32_t a, uint32_t b)
{
    const exi_object *objects = c->scene->objects;
    return a == b || (c->changes->moved[a] && c->changes->moved[b] && objects[a].placement &&
                      objects[a].placement == objects[b].placement);
}

static void find_fresh_objects(const carrying *c)
{
    const uint32_t *chart = c->before->chart;
    for (uint32_t face = 0; face < c->before->faces.count; face++)
        if (chart[face] != EXI_NONE)
            c->charts[chart[face]].faces++;
    for (uint32_t i = 0; i < c->scene->object_count; i++)
        for (face_span f = earlier_faces(c, i); f.first < f.end; f.first++)
            if (chart[f.first] != EXI_NONE &&
                (!c->charts[chart[f.first]].object || !c->changes->moved[i]))
                c->charts[chart[f.first]].object = i + 1;
    for (uint32_t i = 0; i < c->scene->object_count; i++) {
        c->fresh[i] = c->changes->source[i] == EXI_NONE;
        for (face_span f = earlier_faces(c, i); c->changes->moved[i] && f.first < f.end; f.first++)
            c->fresh[i] |= chart[f.first] != EXI_NONE &&
                           !move_together(c, i, c->charts[chart[f.first]].object - 1);
        for (face_span f = earlier_faces(c, i); !c->fresh[i] && f.first < f.end; f.first++)
            if (chart[f.first] != EXI_NONE)
                c->charts[chart[f.first]].carried++;
    }
}

/* The charts of `added` are numbered on from those that the atlas has. */
static void copy_object(const carrying *c, const exi_atlas *added, uint32_t object,
                        exi_atlas *atlas)
{
    const exi_object *o = &c->scene->objects[object];
    const bool fresh = c->fresh[object];
    const exi_atlas *from = fresh ? added : c->before;
    const face_span span =
        fresh ? faces_of(added, o->first_triangle, o->triangle_count) : earlier_faces(c, object);
    for (uint32_t face = span.first; face < span.end; face++) {
        const uint32_t to = atlas->faces.count++;
        atlas->faces.items[to] = from->faces.items[face];
        atlas->faces.items[to].side += exi_side(o->first_triangle, false) - span.first_side;
        memcpy(atlas->uvs[to], from->uvs[face], sizeof *atlas->uvs);
        atlas->chart[to] = from->chart[face];
        atlas->page[to] = from->page[face];
        atlas->borders[to] = from->borders[face];
        /* Rounding may since have left a sliver without area. */
        if (!exi_scene_is_mapped(c->scene, atlas->faces.items[to].side / 2))
            atlas->chart[to] = EXI_NONE;
        if (atlas->chart[to] == EXI_NONE)
            continue;
        const exi_vec2 *uv = atlas->uvs[to];
        atlas->coverage += exi_turn(uv[0], uv[1], uv[2]) / 2 / atlas->page_count;
        const chart_use *use = fresh ? NULL : &c->charts[from->chart[face]];
        atlas->chart[to] = use ? use->number : atlas->chart_count + from->chart[face];
        if (use && use->carried < use->faces)
            atlas->borders[to] = EVERY_EDGE;
    }
    if (atlas->instances && c->before->instances && !fresh)
        atlas->instances[object] = c->before->instances[c->changes->source[object]];
}

/* Without `added`, the fresh objects are left out, and the faces are not indexed. */
static bool join(const carrying *c, const exi_atlas *added, exi_atlas *atlas)
{
    const exi_atlas *before = c->before;
    const size_t room = (size_t)before->faces.count + (added ? added->faces.count : 0);
    *atlas = (exi_atlas){.resolution = before->resolution,
                         .page_count = added && added->page_count > before->page_count
                                           ? added->page_count
                                           : before->page_count,
                         .faces.items = exi_alloc(room, sizeof(exi_face)),
                         .uvs = exi_alloc(room, sizeof *atlas->uvs),
                         .chart = exi_alloc(room, sizeof *atlas->chart),
                         .page = exi_alloc(room, sizeof *atlas->page),
                         .borders = exi_alloc(room, sizeof *atlas->borders),
                         .texel_size = before->texel_size,
                         .object_count = before->instances ? c->scene->object_count : 0};
    if (before->instances)
        atlas->instances = exi_alloc_zero(atlas->object_count, sizeof *atlas->instances);
    if (!atlas->faces.items || !atlas->uvs || !atlas->chart || !atlas->page || !atlas->borders ||
        (before->instances && !atlas->instances))
        return false;
    for (uint32_t chart = 0; chart < before->chart_count; chart++)
        if (c->charts[chart].carried > 0)
            c->charts[chart].number = atlas->chart_count++;
    for (uint32_t i = 0; i < c->scene->object_count; i++)
        if (added || !c->fresh[i])
            copy_object(c, added, i, atlas);
    atlas->chart_count += added ? added->chart_count : 0;
    return !added || exi_faces_index(c->scene->triangle_count, &atlas->faces);
}

static exi_status chart_fresh_objects(const carrying *c, exi_atlas_settings settings, exi_job *job,
                                      exi_atlas *added)
{
    bool *backs = NULL;
    exi_atlas taken = {0};
    exi_status status = join(c, NULL, &taken) ? EXI_OK : exi_fail_memory(job->error);
    if (status == EXI_OK && settings.tracer)
        status = exi_find_open_backs(settings.tracer, job, &backs);
    for (uint32_t t = 0; backs && t < c->scene->triangle_count; t++)
        backs[t] &= c->fresh[c->scene->triangles[t].object];
    settings.backs = backs;
    if (status == EXI_OK)
        status = exi_atlas_build_in_room(c->scene, c->fresh, &taken, &settings, job, added);
    exi_atlas_free(&taken);
    free(backs);
    return status;
}

static exi_status carry(const carrying *c, const exi_atlas_settings *settings, exi_job *job,
                        exi_atlas *atlas, double *kept)
{
    find_fresh_objects(c);
    double areas[2] = {0, 0}; /* that stay, and that are fresh */
    for (uint32_t i = 0; i < c->scene->object_count; i++)
        areas[c->fresh[i]] += c->scene->objects[i].shadows_only ? 0 : c->scene->objects[i].area;
    /* A new instance would have to share the coordinates of the others. */
    if (areas[0] <= areas[1] || (areas[1] > 0 && settings->squares))
        return EXI_OK;
    *kept = areas[0] / (areas[0] + areas[1]);
    exi_atlas added = {0};
    exi_status status = EXI_OK;
    if (areas[1] > 0)
        status = chart_fresh_objects(c, *settings, job, &added);
    else if (exi_atlas_blank(c->scene, NULL, &added))
        memset(added.chart, 0xff, added.faces.count * sizeof *added.chart);
    else
        status = exi_fail_memory(job->error);
    if (status == EXI_OK && added.uvs && !join(c, &added, atlas))
        status = exi_fail_memory(job->error);
    exi_atlas_free(&added);
    return status;
}

exi_status exi_atlas_carry(const exi_atlas *before, const exi_changes *changes,
                           const exi_scene *scene, const exi_atlas_settings *settings, exi_job *job,
                           exi_atlas *atlas, double *kept)
{
    *atlas = (exi_atlas){0};
    const carrying c = {before, changes, scene,
                        exi_alloc_zero(before->chart_count, sizeof *c.charts),
                        exi_alloc(scene->object_count, sizeof *c.fresh)};
    const exi_status status =
        c.charts && c.fresh ? carry(&c, settings, job, atlas, kept) : exi_fail_memory(job->error);
    if (!atlas->uvs)
        *kept = 0;
    free(c.charts);
    free(c.fresh);
    return status;
}
