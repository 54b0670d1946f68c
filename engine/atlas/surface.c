#include "engine/atlas/surface.h"

#include "base/memory.h"
#include "engine/atlas/face_mesh.h"
#include "engine/atlas/wall_cuts.h"
#include "engine/atlas/weld.h"

/* Cuts may add these shares to the triangles: in all, along thin walls, and along any walls. */
static const double ALL_CUTS = 0.24, THIN_WALL_CUTS = 0.12;
static const float WALL_CUTS = 0.05f;

/* A scene of few triangles may gain this many even so: for density, and for those walls. */
enum {
    FEWEST_DENSITY_CUTS = 400,
    FEWEST_THIN_WALL_CUTS = 1000,
    FEWEST_WALL_CUTS = 200
};

/* Borders and gaps make texels about this much wider than the triangles alone would. */
static const float PACKING_LOSS = 1.2f;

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
        if (exi_scene_is_mapped(&s->mesh, face))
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
    return exi_face_mesh_make(s->scene, &s->faces, &s->mesh) &&
           find_density(s, settings->demand, settings->tracer != NULL);
}

static bool cut_along_lines(exi_surface *s, const exi_atlas_settings *settings,
                            exi_wall_lines *lines, uint8_t **walled)
{
    const double count = s->scene->triangle_count;
    const exi_wall_budget budget = {(uint32_t)fmax(THIN_WALL_CUTS * count, FEWEST_THIN_WALL_CUTS),
                                    (uint32_t)fmax(WALL_CUTS * count, FEWEST_WALL_CUTS)};
    exi_cut_faces cut = {0};
    s->graph.scene = &s->mesh;
    const bool ok = exi_graph_weld(&s->graph) &&
                    exi_cut_at_walls(s->scene, &s->faces, &s->graph, lines, budget, &cut, walled);
    if (ok) {
        const exi_faces whole = s->faces;
        s->faces = cut.faces;
        cut.faces = whole;
    }
    exi_cut_faces_free(&cut);
    return ok && exi_faces_index(s->scene->triangle_count, &s->faces) && make_mesh(s, settings);
}

static exi_status cut_at_walls(exi_surface *s, const exi_atlas_settings *settings,
                               uint32_t resolution, exi_job *job, uint8_t **walled)
{
    const float texel = settings->texel_size > 0
                            ? settings->texel_size
                            : PACKING_LOSS * (float)(sqrt(s->area) / resolution);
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

exi_status exi_surface_build(const exi_scene *scene, const exi_atlas_settings *settings,
                             uint32_t resolution, exi_job *job, exi_surface *surface)
{
    *surface = (exi_surface){.scene = scene};
    if (!exi_faces_whole(scene->triangle_count, settings->backs, &surface->faces) ||
        !make_mesh(surface, settings))
        return exi_fail_memory(job->error);
    surface->whole_count = surface->faces.count;
    if (!(surface->area > 0))
        return exi_fail_at(job->error, EXI_ERROR_INPUT, scene->name, 0,
                           "every mesh only casts shadows, so there is nothing to bake");
    uint8_t *walled = NULL;
    exi_status status =
        settings->tracer ? cut_at_walls(surface, settings, resolution, job, &walled) : EXI_OK;
    if (status == EXI_OK && !exi_graph_build(&surface->mesh, walled, &surface->graph))
        status = exi_fail_memory(job->error);
    free(walled);
    return status;
}

void exi_surface_free(exi_surface *surface)
{
    free_mesh(surface);
    exi_faces_free(&surface->faces);
}

uint32_t exi_surface_allowance(const exi_surface *surface)
{
    const double used = surface->faces.count - surface->whole_count;
    return (uint32_t)fmax(1 * ALL_CUTS * surface->scene->triangle_count - used,
                          FEWEST_DENSITY_CUTS);
}
