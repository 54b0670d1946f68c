/* The atlas from start to end: links, charts, packing, and the final coordinates. */
#include "engine/atlas/build.h"

#include "base/memory.h"
#include "engine/atlas/fit.h"
#include "engine/atlas/pack.h"
#include "engine/atlas/shape.h"
#include "engine/atlas/square_charts.h"
#include "engine/atlas/subdivide.h"

#include <exitance/bake.h>

#include <float.h>

enum {
    CUT_ROUNDS = 2,
    CUT_GROWTH = 4,  /* cutting may multiply the charts by this, at most */
    MERGE_ROUNDS = 3 /* each doubles the size of what counts as detail */
};

/* The page is crowded if the charts, at their smallest, would take more than this share of it. */
static const double CROWDED_SHARE = 0.5;

/* Below this load, charts are cut shorter by this factor. The new seams must buy this many times
 * the texels. */
static const float POOR_LOAD = 0.75f, CUT_LENGTH = 0.55f, CUT_GAIN = 1.1f;

/* Over all pages. Past this, a texel size is taken for a mistake. */
static const double MAX_TEXELS = 0x1p31;

typedef struct build {
    const exi_scene *scene;
    const exi_atlas_settings *settings;
    exi_job *job;
    const exi_surface *surface;
    exi_faces faces; /* those of the charts, if they are not the surface's */
    exi_chart_settings chart_settings;
    exi_charts charts;
    exi_packing packing;
} build;

/* The size asked for, or else the one at which the triangles alone would fill the page. */
static float finest_texel(const build *b, uint32_t resolution)
{
    return b->settings->texel_size > 0 ? b->settings->texel_size
                                       : (float)(sqrt(b->surface->area) / resolution);
}

static exi_status refuse_texel_size(const build *b)
{
    return exi_fail_at(b->job->error, EXI_ERROR_LIMIT, b->scene->name, 0,
                       "texels of %g m would number more than %.0f; give a larger texel size",
                       b->settings->texel_size, MAX_TEXELS);
}

static exi_status chart_once(build *b)
{
    exi_charts_free(&b->charts);
    exi_faces_free(&b->faces);
    const exi_status status =
        exi_charts_build(&b->surface->graph, &b->chart_settings, b->job, &b->charts);
    if (status != EXI_OK)
        return status;
    const exi_squares *squares = b->settings->squares;
    const bool ok = (!b->chart_settings.may_cut ||
                     exi_subdivide(b->surface, &b->chart_settings, &b->charts, &b->faces)) &&
                    (!squares || exi_add_square_charts(squares, b->surface, &b->charts));
    return ok ? EXI_OK : exi_fail_memory(b->job->error);
}

static const exi_faces *faces_of(const build *b)
{
    return b->faces.items ? &b->faces : &b->surface->faces;
}

/* Makes the charts for pages of one resolution. With `merge`, a crowded page is tried again with a
 * coarser idea of detail. */
static exi_status make_charts(build *b, uint32_t resolution, bool merge, bool *crowded)
{
    const float texel = finest_texel(b, resolution);
    if (b->settings->texel_size > 0 && b->surface->area / texel / texel > MAX_TEXELS &&
        b->settings->tracer)
        return refuse_texel_size(b);
    b->chart_settings = (exi_chart_settings){
        b->surface->density, texel, texel * (float)(resolution - 1), b->settings->tracer != NULL};
    for (int round = 0;; round++) {
        const exi_status status = chart_once(b);
        *crowded =
            b->settings->texel_size == 0 &&
            b->charts.count > CROWDED_SHARE * exi_page_capacity(resolution, b->settings->padding);
        if (status != EXI_OK || !*crowded || !merge || round == MERGE_ROUNDS)
            return status;
        b->chart_settings.texel *= 2;
    }
}

static bool charts_fit(const build *b, uint32_t resolution)
{
    return b->settings->texel_size > 0 ||
           b->charts.count <= exi_page_capacity(resolution, b->settings->padding);
}

/* Finer pages keep more detail apart, so the advice is found by charting again. */
static exi_status fail_to_fit(build *b, uint32_t resolution)
{
    const uint32_t count = b->charts.count;
    for (uint32_t larger = 2; larger <= EXI_MAX_RESOLUTION; larger *= 2) {
        if (larger <= resolution || !charts_fit(b, larger))
            continue;
        bool crowded = false;
        exi_status status = make_charts(b, larger, true, &crowded);
        if (status != EXI_OK)
            return status;
        if (charts_fit(b, larger))
            return exi_fail_at(b->job->error, EXI_ERROR_LIMIT, b->scene->name, 0,
                               "the scene's %u charts do not fit a page of %u x %u texels; a "
                               "resolution of %u would hold them",
                               count, resolution, resolution, larger);
    }
    return exi_fail_at(b->job->error, EXI_ERROR_LIMIT, b->scene->name, 0,
                       "the scene's %u charts do not fit one page of any resolution; give a texel "
                       "size, which opens more pages",
                       count);
}

/* Settles the resolution, and makes the charts for it. */
static exi_status choose_charts(build *b)
{
    const uint32_t asked = b->settings->resolution;
    for (uint32_t resolution = asked ? asked : EXI_USUAL_RESOLUTION;; resolution *= 2) {
        const bool last = asked || resolution == EXI_MAX_RESOLUTION;
        bool crowded = false;
        exi_status status = make_charts(b, resolution, last, &crowded);
        if (status != EXI_OK)
            return status;
        b->packing.layout =
            (exi_layout){.resolution = resolution,
                         .padding = b->settings->padding,
                         .thrifty = b->settings->demand && b->settings->texel_size == 0};
        if (last || !crowded)
            return charts_fit(b, resolution) ? EXI_OK : fail_to_fit(b, resolution);
    }
}

/* Refuses a texel size that asks for too many pages, and warns of charts longer than a page. */
static exi_status check_texel_size(const build *b)
{
    const float texel = b->settings->texel_size;
    const uint32_t resolution = b->packing.layout.resolution;
    const exi_chart *longest = &b->charts.items[0];
    uint32_t too_long = 0;
    double texels = 0;
    for (const exi_chart *chart = longest; chart < b->charts.items + b->charts.count; chart++) {
        texels += fmin(chart->size.x / texel, resolution) *
                  fmin(chart->size.y / texel, resolution) * chart->fill;
        too_long += chart->size.x / texel > (float)resolution ? chart->count : 0;
        longest = chart->count > 0 && chart->size.x > longest->size.x ? chart : longest;
    }
    if (texels > MAX_TEXELS)
        return refuse_texel_size(b);
    if (too_long > 0) {
        const uint32_t side = faces_of(b)->items[b->charts.triangles[longest->first]].side;
        const uint32_t object = b->scene->triangles[side / 2].object;
        exi_job_warn(
            b->job,
            "%u triangles are longer than a page, and get texels of up to %.3g m instead "
            "of %.3g m; the longest is in \"%s\". Let them be cut, or raise the resolution",
            too_long, longest->size.x / (float)(resolution - 1), texel,
            b->scene->objects[object].name);
    }
    return EXI_OK;
}

static exi_status pack(build *b)
{
    exi_layout *layout = &b->packing.layout;
    const float scale = exi_min(1 / finest_texel(b, layout->resolution), FLT_MAX / 4);
    uint64_t *orders = exi_pack_orders(&b->charts);
    b->packing.places = exi_alloc(b->charts.count, sizeof *b->packing.places);
    exi_status status;
    if (!orders || !b->packing.places) {
        status = exi_fail_memory(b->job->error);
    } else if (b->settings->texel_size == 0) {
        status = exi_pack_one_page(&b->charts, orders, layout->thrifty ? 2 * scale : scale, b->job,
                                   &b->packing);
    } else {
        layout->scale = (exi_vec2){scale, scale};
        status = check_texel_size(b);
        if (status == EXI_OK && !exi_pack(&b->charts, orders, &b->packing))
            status = exi_fail_memory(b->job->error);
    }
    free(orders);
    return status;
}

static double texels_per_area(const build *b)
{
    return (double)b->packing.layout.scale.x * b->packing.layout.scale.y;
}

static void free_layout(build *b)
{
    exi_charts_free(&b->charts);
    exi_faces_free(&b->faces);
    free(b->packing.places);
}

/* A few large curved charts leave gaps that there are no small ones to fill. */
static exi_status cut_to_fill(build *b)
{
    exi_status status = EXI_OK;
    float page = b->chart_settings.page;
    const uint32_t count = b->charts.count;
    for (int round = 0; status == EXI_OK && round < CUT_ROUNDS && b->packing.load < POOR_LOAD;
         round++) {
        build other = *b;
        other.chart_settings.page = page *= CUT_LENGTH;
        other.packing.places = NULL;
        other.charts = (exi_charts){0};
        other.faces = (exi_faces){0};
        status = chart_once(&other);
        const bool worth_packing = status == EXI_OK && other.charts.count > b->charts.count &&
                                   other.charts.count <= (uint64_t)CUT_GROWTH * count &&
                                   charts_fit(&other, b->packing.layout.resolution);
        if (worth_packing)
            status = pack(&other);
        if (worth_packing && status == EXI_OK &&
            texels_per_area(&other) > CUT_GAIN * texels_per_area(b)) {
            free_layout(b);
            *b = other;
        } else {
            free_layout(&other);
        }
    }
    return status;
}

/* Rounding can flatten a sliver, or turn it over. Its corners then move by the least steps that a
 * float can take, each the way that adds most area. */
void exi_keep_area(exi_vec2 uv[3])
{
    const float step = FLT_EPSILON / 2;
    for (int corner = 0; exi_turn(uv[0], uv[1], uv[2]) <= 0; corner = (corner + 1) % 3) {
        const exi_vec2 from = uv[(corner + 1) % 3], to = uv[(corner + 2) % 3];
        uv[corner].x += from.y >= to.y ? step : -step;
        uv[corner].y += to.x >= from.x ? step : -step;
    }
}

static void write_chart(const build *b, uint32_t index, exi_atlas *atlas)
{
    const exi_chart *chart = &b->charts.items[index];
    const exi_place *place = &b->packing.places[index];
    const float resolution = (float)atlas->resolution;
    for (uint32_t m = 0; m < chart->count; m++) {
        const uint32_t t = b->charts.triangles[chart->first + m];
        exi_vec2 *uv = atlas->uvs[t];
        for (int corner = 0; corner < 3; corner++) {
            const exi_vec2 p = exi_place_point(place, uv[corner]);
            uv[corner] = (exi_vec2){p.x / resolution, p.y / resolution};
        }
        exi_keep_area(uv);
        atlas->chart[t] = index;
        atlas->page[t] = place->page;
        atlas->coverage += exi_turn(uv[0], uv[1], uv[2]) / 2 / atlas->page_count;
    }
}

static exi_status write_atlas(build *b, exi_atlas *atlas)
{
    const uint32_t count = faces_of(b)->count;
    const exi_layout *layout = &b->packing.layout;
    const exi_squares *squares = b->settings->squares;
    const uint32_t ordinary = b->charts.count - (squares ? squares->count : 0);
    *atlas = (exi_atlas){
        .resolution = layout->resolution,
        .page_count = b->packing.page_count,
        .chart_count = ordinary,
        .faces = {exi_duplicate(faces_of(b)->items, count, sizeof(exi_face)), .count = count},
        .uvs = b->charts.flat,
        .borders = b->charts.borders,
        .chart = exi_alloc(count, sizeof *atlas->chart),
        .page = exi_alloc(count, sizeof *atlas->page),
        .texel_size = layout->one_page ? 1 / sqrt(texels_per_area(b)) : b->settings->texel_size};
    b->charts.flat = NULL;
    b->charts.borders = NULL;
    if (squares && squares->count > 0 && squares->items->shared) {
        atlas->object_count = b->scene->object_count;
        atlas->instances = exi_alloc_zero(atlas->object_count, sizeof *atlas->instances);
    }
    if ((atlas->object_count > 0 && !atlas->instances) || !atlas->chart || !atlas->page ||
        !atlas->faces.items || !exi_faces_index(b->scene->triangle_count, &atlas->faces))
        return exi_fail_memory(b->job->error);
    for (uint32_t t = 0; t < count; t++)
        atlas->chart[t] = atlas->page[t] = EXI_NONE;
    for (uint32_t i = 0; i < b->charts.count && i < ordinary; i++)
        write_chart(b, i, atlas);
    for (uint32_t i = ordinary; i < b->charts.count; i++)
        exi_place_square(squares, i - ordinary, &b->packing.places[i], atlas);
    /* A face without a chart follows the one before it, so that it does not divide its mesh. */
    for (uint32_t t = 0; t < count; t++)
        if (atlas->page[t] == EXI_NONE)
            atlas->page[t] = t > 0 ? atlas->page[t - 1] : 0;
    return EXI_OK;
}

/* A chart that is too long for a page is squeezed, which a square does not survive. */
static bool squares_fit(const build *b)
{
    const uint32_t most = b->packing.layout.resolution - 1;
    for (uint32_t i = 0; i < b->charts.count; i++)
        if (b->charts.items[i].least[0] > most || b->charts.items[i].least[1] > most)
            return false;
    return true;
}

exi_status exi_atlas_build(const exi_scene *scene, const exi_atlas_settings *settings, exi_job *job,
                           exi_atlas *atlas)
{
    const uint32_t resolution = settings->resolution ? settings->resolution : EXI_USUAL_RESOLUTION;
    *atlas = (exi_atlas){0};
    exi_surface surface;
    build b = {.scene = scene, .settings = settings, .job = job, .surface = &surface};
    exi_status status = exi_surface_build(scene, settings, resolution, job, &surface);
    if (status == EXI_OK)
        status = choose_charts(&b);
    if (status == EXI_OK)
        status = pack(&b);
    if (status == EXI_OK && settings->texel_size == 0)
        status = cut_to_fill(&b);
    if (status == EXI_OK && (b.packing.page_count == 0 || !squares_fit(&b)))
        status = exi_fail_at(job->error, EXI_ERROR_LIMIT, scene->name, 0,
                             "the instances' charts do not fit a page of %u x %u texels; raise the "
                             "resolution, or do not keep the instances",
                             b.packing.layout.resolution, b.packing.layout.resolution);
    if (status == EXI_OK)
        status = write_atlas(&b, atlas);
    if (status != EXI_OK)
        exi_atlas_free(atlas);
    free_layout(&b);
    exi_surface_free(&surface);
    return status;
}
