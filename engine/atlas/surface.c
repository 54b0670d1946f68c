#include "engine/atlas/surface.h"

#include "base/memory.h"
#include "engine/atlas/face_mesh.h"
#include "engine/atlas/wall_cuts.h"
#include "engine/atlas/weld.h"

#include <string.h>

/* Cuts may add these shares to the triangles: in all, and along walls. */
static const double ALL_CUTS = 0.24, WALL_CUTS = 0.12;

/* A scene of few triangles may gain this many even so. */
enum {
    FEWEST_DENSITY_CUTS = 400,
    FEWEST_WALL_CUTS = 1000
};

/* Borders and gaps make texels about this much wider than the triangles alone would. */
static const float PACKING_LOSS = 1.2f;

/* Facets this many texels wide get charts of their own if they turn by more than this cosine. */
static const float BROAD_FACET = 3;
static const float FACET_COSINE = 0.985f;

static float texel_scale(const exi_surface *s, uint32_t face)
{
    return s->mesh.objects[s->mesh.triangles[face].object].texel_scale;
}

/* A face that is smaller than the samples may hold none. It then follows the nearest. */
static void fill_gaps(exi_surface *s, const uint32_t *last, const uint32_t *before)
{
    for (uint32_t face = 0; face < s->faces.count; face++) {
        if (s->density[face] > 0)
            continue;
        const exi_vec3 middle = exi_scene_point(&s->mesh, face, (exi_vec2){1.0f / 3, 1.0f / 3});
        float least = INFINITY;
        s->density[face] = texel_scale(s, face);
        for (uint32_t i = last[s->faces.items[face].side]; i > 0; i = before[i - 1]) {
            const exi_face_sample *sample = &s->samples[i - 1];
            const float distance =
                exi_distance(exi_scene_point(&s->mesh, sample->face, sample->at), middle);
            if (distance < least) {
                least = distance;
                s->density[face] = sample->density;
            }
        }
    }
}

static bool find_density(exi_surface *s, const exi_demand *demand, bool may_cut)
{
    const size_t count = demand ? demand->count : 0;
    s->blur = demand ? demand->blur : 0;
    s->density = exi_alloc_zero(s->faces.count, sizeof *s->density);
    s->samples = exi_alloc(count, sizeof *s->samples);
    float *areas = exi_alloc_zero(s->faces.count, sizeof *areas);
    /* The samples of each side as a chain, numbered from 1. */
    uint32_t *last = exi_alloc_zero(s->scene->triangle_count, 2 * sizeof *last);
    uint32_t *before = exi_alloc(count, sizeof *before);
    const bool ok = s->density && s->samples && areas && last && before;
    double by_samples = 0, by_faces = 0;
    for (s->sample_count = 0; ok && s->sample_count < count; s->sample_count++) {
        const exi_demand_sample from = demand->samples[s->sample_count];
        const uint32_t face = exi_face_at(&s->faces, from.side, from.at);
        const float density = from.density * texel_scale(s, face);
        s->samples[s->sample_count] = (exi_face_sample){
            face, exi_face_locate(&s->faces.items[face], from.at), from.area, density, from.across};
        s->density[face] += from.area * density * density * density;
        areas[face] += from.area;
        by_samples += (double)from.area * density * density;
        before[s->sample_count] = last[from.side];
        last[from.side] = (uint32_t)s->sample_count + 1;
    }
    for (uint32_t face = 0; ok && face < s->faces.count; face++)
        s->density[face] = areas[face] > 0 ? cbrtf(s->density[face] / areas[face]) : 0;
    if (ok)
        fill_gaps(s, last, before);
    for (uint32_t face = 0; ok && face < s->faces.count; face++)
        if (exi_scene_is_mapped(s->scene, s->faces.items[face].side / 2))
            by_faces += (double)s->mesh.facets[face].area * s->density[face] * s->density[face];
    s->area = may_cut && count > 0 ? fmin(by_samples, by_faces) : by_faces;
    free(areas);
    free(last);
    free(before);
    return ok;
}

static void free_mesh(exi_surface *s)
{
    exi_graph_free(&s->graph);
    exi_face_mesh_free(&s->mesh);
    free(s->density);
    free(s->samples);
    s->density = NULL;
    s->samples = NULL;
}

static bool make_mesh(exi_surface *s, const exi_atlas_settings *settings)
{
    free_mesh(s);
    if (!exi_face_mesh_make(s->scene, &s->faces, &s->mesh))
        return false;
    s->mesh.objects = s->objects;
    return find_density(s, settings->demand, settings->tracer != NULL);
}

static bool hide_squares(exi_surface *s, const exi_squares *squares)
{
    s->objects = exi_duplicate(s->scene->objects, s->scene->object_count, sizeof *s->objects);
    for (uint32_t i = 0; s->objects && squares && i < squares->count; i++)
        for (uint32_t k = 0; k < squares->items[i].object_count; k++)
            s->objects[squares->items[i].first_object + k].shadows_only = true;
    return s->objects != NULL;
}

/* With no edges of any length, the faces of squares take no part in their neighbours' cuts. */
static void detach_squares(const exi_surface *s, const exi_squares *squares)
{
    for (uint32_t i = 0; squares && i < squares->count; i++) {
        uint32_t range[2];
        exi_square_faces(&squares->items[i], &s->faces, range);
        memset(s->graph.vertices[range[0]], 0, (range[1] - range[0]) * sizeof *s->graph.vertices);
    }
}

static bool cut_along_lines(exi_surface *s, const exi_atlas_settings *settings,
                            exi_wall_lines *lines, uint8_t **walled)
{
    const uint32_t budget = (uint32_t)fmax(WALL_CUTS * s->scene->triangle_count, FEWEST_WALL_CUTS);
    exi_cut_faces cut = {0};
    s->graph.scene = &s->mesh;
    if (!exi_graph_weld(&s->graph))
        return false;
    detach_squares(s, settings->squares);
    const bool ok = exi_cut_at_walls(s->scene, &s->faces, &s->graph, lines, budget, &cut, walled);
    if (ok) {
        const exi_faces whole = s->faces;
        s->faces = cut.faces;
        cut.faces = whole;
    }
    exi_cut_faces_free(&cut);
    return ok && exi_faces_index(s->scene->triangle_count, &s->faces) && make_mesh(s, settings);
}

static exi_status cut_at_walls(exi_surface *s, const exi_atlas_settings *settings, float texel,
                               exi_job *job, uint8_t **walled)
{
    float *texels = exi_alloc(s->faces.count, sizeof *texels);
    if (!texels)
        return exi_fail_memory(job->error);
    for (uint32_t face = 0; face < s->faces.count; face++)
        texels[face] = texel / s->density[face];
    exi_wall_lines lines;
    exi_status status = exi_find_wall_lines(settings->tracer, &s->mesh, texels, job, &lines);
    free(texels);
    if (status == EXI_OK && lines.count > 0 && !cut_along_lines(s, settings, &lines, walled))
        status = exi_fail_memory(job->error);
    free(lines.items);
    return status;
}

/* Whether a face is some texels wide, measured from one of its edges. */
static bool is_broad(const exi_surface *s, uint32_t face, int edge, float texel)
{
    const float length = exi_graph_edge_length(&s->graph, face, edge);
    return exi_min(2 * s->mesh.facets[face].area / length, length) * s->density[face] >
           BROAD_FACET * texel;
}

static exi_vec3 normal_on_edge(const exi_surface *s, uint32_t face, int edge)
{
    static const exi_vec2 MIDDLES[3] = {{0.5f, 0}, {0.5f, 0.5f}, {0, 0.5f}};
    return exi_scene_normal(&s->mesh, face, MIDDLES[edge]);
}

/* Light jumps between flat facets even where they turn by little. If they are broad, a border
 * between them costs less than the blur. */
static void part_facets(const exi_surface *s, float texel)
{
    for (uint32_t face = 0; face < s->faces.count; face++)
        for (uint32_t i = s->graph.first_link[face]; i < s->graph.first_link[face + 1]; i++) {
            exi_link *link = &s->graph.links[i];
            link->hard =
                link->hard ||
                (!link->partial && is_broad(s, face, link->edge, texel) &&
                 is_broad(s, link->triangle, link->neighbour_edge, texel) &&
                 exi_dot(normal_on_edge(s, face, link->edge),
                         normal_on_edge(s, link->triangle, link->neighbour_edge)) < FACET_COSINE);
        }
}

exi_status exi_surface_build(const exi_scene *scene, const exi_atlas_settings *settings,
                             uint32_t resolution, exi_job *job, exi_surface *surface)
{
    *surface = (exi_surface){.scene = scene};
    if (!exi_faces_whole(scene->triangle_count, settings->backs, &surface->faces) ||
        !hide_squares(surface, settings->squares) || !make_mesh(surface, settings))
        return exi_fail_memory(job->error);
    surface->whole_count = surface->faces.count;
    if (!(surface->area > 0))
        return exi_fail_at(job->error, EXI_ERROR_INPUT, scene->name, 0,
                           "every mesh only casts shadows, so there is nothing to bake");
    const float texel = settings->texel_size > 0
                            ? settings->texel_size
                            : PACKING_LOSS * (float)(sqrt(surface->area) / resolution);
    uint8_t *walled = NULL;
    exi_status status =
        settings->tracer ? cut_at_walls(surface, settings, texel, job, &walled) : EXI_OK;
    if (status == EXI_OK && !exi_graph_build(&surface->mesh, walled, &surface->graph))
        status = exi_fail_memory(job->error);
    if (status == EXI_OK && settings->demand)
        part_facets(surface, texel);
    if (status == EXI_OK)
        detach_squares(surface, settings->squares);
    free(walled);
    return status;
}

void exi_surface_free(exi_surface *surface)
{
    free_mesh(surface);
    free(surface->objects);
    exi_faces_free(&surface->faces);
}

uint32_t exi_surface_allowance(const exi_surface *surface)
{
    const double used = surface->faces.count - surface->whole_count;
    return (uint32_t)fmax(ALL_CUTS * surface->scene->triangle_count - used, FEWEST_DENSITY_CUTS);
}
