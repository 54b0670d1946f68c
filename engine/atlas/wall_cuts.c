/* A line splits only the polygons that it passes through, each from side to side. */
#include "engine/atlas/wall_cuts.h"

#include "base/memory.h"

enum {
    MOST_PARTS = 2048 /* of one face, which bounds the work that grows with their square */
};

typedef struct cutting {
    const exi_scene *mesh;
    exi_polygons polygons;
    uint32_t *heads; /* for each face, its first part; then come those that `next` leads to */
    uint32_t *next;  /* for each polygon */
    size_t next_room;
    uint32_t added;
} cutting;

/* A line as two linear functions over a face: the distance across it, and that along it. */
typedef struct ruler {
    double across[3], along[3], length;
} ruler;

static int compare_lines(const void *left, const void *right)
{
    const exi_wall_line *a = left, *b = right;
    const double keys[2][5] = {{-a->texels, a->face, a->from.x, a->from.y, a->from.z},
                               {-b->texels, b->face, b->from.x, b->from.y, b->from.z}};
    for (int i = 0; i < 5; i++)
        if (keys[0][i] != keys[1][i])
            return keys[0][i] < keys[1][i] ? -1 : 1;
    return 0;
}

static ruler measure(const exi_wall_line *line, exi_vec3 up, const exi_vec3 corner[3])
{
    const exi_vec3 across = exi_normalize(exi_cross(up, line->way));
    ruler r = {.length = exi_distance(line->from, line->to)};
    for (int i = 0; i < 3; i++)
        for (int axis = 0; axis < 3; axis++) {
            const double offset = (double)exi_axis(corner[i], axis) - exi_axis(line->from, axis);
            r.across[i] += offset * exi_axis(across, axis);
            r.along[i] += offset * exi_axis(line->way, axis);
        }
    return r;
}

static bool passes_through(const ruler *r, exi_outline outline, double slack)
{
    double enters = INFINITY, leaves = -INFINITY;
    for (uint32_t i = 0; i < outline.count; i++) {
        const exi_weights *p = &outline.corners[i], *q = &outline.corners[(i + 1) % outline.count];
        const double a = exi_weigh(p, r->across), b = exi_weigh(q, r->across);
        if ((a < 0) == (b < 0))
            continue;
        const double at = (b * exi_weigh(p, r->along) - a * exi_weigh(q, r->along)) / (b - a);
        enters = fmin(enters, at);
        leaves = fmax(leaves, at);
    }
    /* The outer side of a corner overshoots the middle of the next wall by twice the slack. */
    return fmin(leaves, r->length) - fmax(enters, 0) > fmin(3 * slack, (leaves - enters) / 2);
}

static bool cut_along(cutting *c, const exi_wall_line *line)
{
    const exi_vec3 corner[3] = {exi_scene_corner(c->mesh, line->face, 0),
                                exi_scene_corner(c->mesh, line->face, 1),
                                exi_scene_corner(c->mesh, line->face, 2)};
    const ruler r = measure(line, c->mesh->facets[line->face].normal, corner);
    uint32_t before = EXI_NONE, count = 0;
    for (uint32_t part = c->heads[line->face]; part != EXI_NONE; part = c->next[part])
        count++;
    for (uint32_t part = c->heads[line->face]; part != EXI_NONE && count < MOST_PARTS;
         before = part, part = c->next[part]) {
        if (!passes_through(&r, exi_polygon_outline(&c->polygons, part), line->slack))
            continue;
        exi_halves halves;
        if (!exi_polygon_split(&c->polygons, part, r.across, line->slack, &halves) ||
            !exi_reserve(&c->next, &c->next_room, c->polygons.face_count + c->polygons.part_count,
                         sizeof *c->next))
            return false;
        if (halves.below == EXI_NONE || halves.above == EXI_NONE)
            continue;
        *(before == EXI_NONE ? &c->heads[line->face] : &c->next[before]) = halves.below;
        c->next[halves.below] = halves.above;
        c->next[halves.above] = c->next[part];
        part = halves.above;
        c->added += 2 * halves.new_corners;
    }
    return true;
}

static void mark_edges(const exi_scene *scene, const exi_wall_line *line, const exi_face *face,
                       uint8_t *walled)
{
    const exi_vec3 corner[3] = {exi_face_corner(scene, face, 0), exi_face_corner(scene, face, 1),
                                exi_face_corner(scene, face, 2)};
    const ruler r = measure(line, exi_side_normal(scene, face->side), corner);
    const double stray = 1.5 * line->slack + scene->facets[face->side / 2].offset;
    for (int i = 0; i < 3; i++) {
        const int next = (i + 1) % 3;
        const double low = fmin(r.along[i], r.along[next]), high = fmax(r.along[i], r.along[next]);
        if (fabs(r.across[i]) <= stray && fabs(r.across[next]) <= stray &&
            fmin(high, r.length) - fmax(low, 0) > fmin(3 * line->slack, (high - low) / 2))
            *walled |= (uint8_t)(1u << i);
    }
}

/* `starts` is scratch space for each old face. */
static void mark_walls(const exi_scene *scene, const exi_wall_line *lines, size_t count,
                       const exi_cut_faces *cut, uint32_t *starts, uint8_t *walled)
{
    for (uint32_t face = cut->faces.count; face-- > 0;)
        starts[cut->descents[face].parent] = face;
    for (const exi_wall_line *line = lines; line < lines + count; line++)
        for (uint32_t face = starts[line->face];
             face < cut->faces.count && cut->descents[face].parent == line->face; face++)
            mark_edges(scene, line, &cut->faces.items[face], &walled[face]);
}

bool exi_cut_at_walls(const exi_scene *scene, const exi_faces *faces, const exi_graph *graph,
                      exi_wall_lines *lines, uint32_t budget, exi_cut_faces *cut, uint8_t **walled)
{
    *cut = (exi_cut_faces){0};
    *walled = NULL;
    cutting c = {graph->scene,
                 {.face_count = faces->count},
                 .heads = exi_alloc(faces->count, sizeof *c.heads)};
    bool ok = c.heads && exi_reserve(&c.next, &c.next_room, faces->count, sizeof *c.next);
    for (uint32_t face = 0; ok && face < faces->count; face++) {
        c.heads[face] = face;
        c.next[face] = EXI_NONE;
    }
    qsort(lines->items, lines->count, sizeof *lines->items, compare_lines);
    size_t used = 0;
    for (; ok && used < lines->count && c.added < budget; used++)
        ok = cut_along(&c, &lines->items[used]);
    uint32_t *parts = ok ? exi_alloc(c.polygons.part_count, sizeof *parts) : NULL;
    size_t count = 0;
    for (uint32_t face = 0; parts && face < faces->count; face++)
        for (uint32_t part = c.heads[face]; part != EXI_NONE && part != face; part = c.next[part])
            parts[count++] = part;
    if (parts && exi_faces_cut(faces, graph, &c.polygons, parts, count, cut))
        *walled = exi_alloc_zero(cut->faces.count, sizeof **walled);
    if (*walled)
        mark_walls(scene, lines->items, used, cut, c.heads, *walled);
    free(parts);
    free(c.heads);
    free(c.next);
    exi_polygons_free(&c.polygons);
    return *walled != NULL;
}
