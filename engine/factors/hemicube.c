/* Cohen and Greenberg, "The Hemi-Cube: A Radiosity Solution for Complex Environments", 1985, with
 * three departures. Delta form factors are integrated over each pixel, so they sum to exactly 1.
 * Each hemicube is turned at random about the normal, which trades bands for noise. And the item
 * buffer holds triangles, from which a pixel's depth finds the patch, so that the cost of drawing
 * does not grow with the number of patches. */
#include "engine/factors/hemicube.h"

#include "base/memory.h"
#include "engine/factors/pieces.h"
#include "engine/factors/tally.h"
#include "engine/raster/cull.h"
#include "engine/scene/overlaps.h"

typedef struct hemicubes {
    exi_pieces pieces;
    exi_cull_tree tree;
    const uint32_t *counts;
    int32_t resolution;
    uint64_t seed;
    /* Running sums of the delta form factors along each row, which has resolution + 1 of them. */
    double *top, *side;
    float *nearness; /* a face's worth for each thread */
    uint32_t *item;
} hemicubes;

/* Integrals of the delta form factor from (0, 0) to (x, y), but for terms that cancel in a pixel.
 */
static double top_integral(double x, double y)
{
    const double a = sqrt(1 + x * x), b = sqrt(1 + y * y);
    return (x / a * atan(y / a) + y / b * atan(x / b)) / (2 * EXI_PI);
}

static double side_integral(double x, double y)
{
    const double b = sqrt(1 + y * y);
    return -atan(x / b) / b / (2 * EXI_PI);
}

static void tabulate(double (*integral)(double, double), int32_t width, int32_t height,
                     double *sums)
{
    const double step = 2.0 / width;
    for (int32_t row = 0; row < height; row++)
        for (int32_t column = 0; column <= width; column++)
            *sums++ = integral(column * step - 1, 1 - row * step) -
                      integral(column * step - 1, 1 - (row + 1) * step);
}

/* A point's barycentric coordinates are its offset from `corner` along `u` and `v`. */
typedef struct chart {
    exi_vec3 corner, u, v;
} chart;

static chart chart_of(const exi_scene *scene, uint32_t triangle, exi_vec3 eye)
{
    const exi_facet *facet = &scene->facets[triangle];
    const exi_vec3 a = exi_scene_corner(scene, triangle, 0);
    const exi_vec3 across = exi_scale(facet->normal, 0.5f / facet->area);
    return (chart){exi_sub(a, eye),
                   exi_cross(exi_sub(exi_scene_corner(scene, triangle, 2), a), across),
                   exi_cross(across, exi_sub(exi_scene_corner(scene, triangle, 1), a))};
}

/* Shares out a run of pixels that show one triangle among the patches that it is split into, and
 * those of any face in its plane that shows instead: the z-buffer cannot tell such faces apart. */
static void add_split_run(const hemicubes *h, const exi_depth_buffer *face, exi_rect run,
                          const double *sums, double weight, exi_histogram *tally)
{
    const exi_raster_view *view = &face->view;
    const size_t row = (size_t)run.y0 * (size_t)view->width;
    const uint32_t side = face->item[row + (size_t)run.x0];
    const chart c = chart_of(h->pieces.scene, side / 2, view->eye);
    const float step = 2 / (float)view->width;
    const exi_vec3 middle =
        exi_add_scaled(view->forward, view->up, 1 - ((float)run.y0 + 0.5f) * step);
    for (int32_t x = run.x0; x < run.x1; x++) {
        const exi_vec3 sight = exi_add_scaled(middle, view->right, ((float)x + 0.5f) * step - 1);
        const exi_vec3 offset =
            exi_sub(exi_scale(sight, 1 / face->nearness[row + (size_t)x]), c.corner);
        exi_vec2 at = {exi_dot(offset, c.u), exi_dot(offset, c.v)};
        uint32_t shown = side;
        if (exi_side_may_be_hidden(h->pieces.scene, side))
            exi_move_to_shown_side(h->pieces.scene, &shown, &at);
        exi_histogram_add(tally, exi_patch_at(h->pieces.patches, shown, at),
                          weight * (sums[x + 1] - sums[x]));
    }
}

static void add_face(const hemicubes *h, const exi_depth_buffer *face, const double *sums,
                     double weight, exi_histogram *tally)
{
    const exi_patches *patches = h->pieces.patches;
    const int32_t width = face->view.width;
    const uint32_t *items = face->item;
    for (int32_t y = 0; y < face->view.height; y++, items += width, sums += width + 1) {
        for (int32_t x = 0, end; x < width; x = end) {
            for (end = x + 1; end < width && items[end] == items[x];)
                end++;
            const uint32_t link = items[x] == EXI_NONE ? EXI_PATCH_LEAF + patches->count
                                                       : patches->nodes[items[x]].link;
            if (link >= EXI_PATCH_LEAF &&
                (items[x] == EXI_NONE || !exi_side_may_be_hidden(h->pieces.scene, items[x])))
                exi_histogram_add(tally, link - EXI_PATCH_LEAF, weight * (sums[end] - sums[x]));
            else
                add_split_run(h, face, (exi_rect){x, y, end, y + 1}, sums, weight, tally);
        }
    }
}

static void add_hemicube(const hemicubes *h, const exi_patch_point *spot, float turn, double weight,
                         uint32_t thread, exi_histogram *tally)
{
    const int32_t width = h->resolution;
    const size_t own = (size_t)thread * (size_t)width * (size_t)width;
    exi_vec3 ahead = exi_around(spot->normal, 0, turn);
    /* The eye is `offset` above the surface, which leaves anything nearer to rounding. */
    const float near = h->pieces.scene->facets[spot->place.side / 2].offset / 4;
    for (int number = 0; number < 5; number++) {
        const bool top = number == 4;
        const exi_vec3 right = exi_cross(ahead, spot->normal);
        const int32_t height = top ? width : width / 2;
        const exi_depth_buffer face = {.view = {.eye = spot->position,
                                                .right = right,
                                                .up = top ? ahead : spot->normal,
                                                .forward = top ? spot->normal : ahead,
                                                .low = {-1, top ? -1.0f : 0},
                                                .high = {1, 1},
                                                .near = near,
                                                .width = width,
                                                .height = height},
                                       .clip = {0, 0, width, height},
                                       .nearness = h->nearness + own,
                                       .item = h->item + own};
        exi_depth_clear(&face);
        exi_cull_draw(&h->tree, &face);
        add_face(h, &face, top ? h->top : h->side, weight, tally);
        ahead = right;
    }
}

static uint32_t make_row(void *context, uint32_t patch, uint32_t thread, exi_histogram *tally)
{
    const hemicubes *h = context;
    const uint32_t count = !(h->pieces.area[patch] > 0) ? 0 : h->counts ? h->counts[patch] : 1;
    const uint64_t seed = exi_subseed(h->seed, patch);
    for (uint32_t i = 0; i < count; i++) {
        const exi_patch_point spot = count == 1
                                         ? exi_pieces_middle(&h->pieces, patch)
                                         : exi_pieces_spot(&h->pieces, patch, i, count, seed);
        add_hemicube(h, &spot, exi_fraction((uint32_t)exi_subseed(seed, i)), 1.0 / count, thread,
                     tally);
    }
    return (uint32_t)fmin(3.0 * h->resolution * h->resolution * count, UINT32_MAX);
}

exi_status exi_factors_by_hemicube(const exi_tracer *tracer, const exi_patches *patches,
                                   const uint32_t *counts, uint32_t resolution, uint64_t seed,
                                   exi_job *job, exi_factors *factors)
{
    const exi_scene *scene = exi_tracer_scene(tracer);
    const size_t width = resolution < 2 ? 2 : (size_t)resolution + resolution % 2;
    *factors = (exi_factors){0};
    hemicubes h = {.counts = counts,
                   .resolution = (int32_t)width,
                   .seed = seed,
                   .top = exi_alloc(width * (width + 1), sizeof(double)),
                   .side = exi_alloc(width / 2 * (width + 1), sizeof(double)),
                   .nearness = exi_alloc(width * width, job->threads * sizeof(float)),
                   .item = exi_alloc(width * width, job->threads * sizeof(uint32_t))};
    exi_status status = h.top && h.side && h.nearness && h.item
                            ? exi_pieces_cut(scene, patches, job, &h.pieces)
                            : exi_fail_memory(job->error);
    if (status == EXI_OK)
        status = exi_cull_build(scene, job, &h.tree);
    if (status == EXI_OK) {
        tabulate(top_integral, h.resolution, h.resolution, h.top);
        tabulate(side_integral, h.resolution, h.resolution / 2, h.side);
        status = exi_factors_from_rows(patches->count, make_row, &h, job, factors);
    }
    exi_pieces_free(&h.pieces);
    exi_cull_free(&h.tree);
    free(h.top);
    free(h.side);
    free(h.nearness);
    free(h.item);
    return status;
}
