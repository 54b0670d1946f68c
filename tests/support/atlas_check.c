#include "tests/support/atlas_check.h"

#include "base/memory.h"
#include "tests/support/testing.h"

#include <float.h>
#include <string.h>

/* Triangles that meet along a T-junction may overlap by a strip this wide, in texels, and by
 * the rounding of their corners in a scene far from the origin. */
static const double OVERLAP_WIDTH = 0.002;

typedef struct point {
    double x, y;
} point;

typedef struct polygon {
    point p[12];
    int count;
} polygon;

static double cross(point a, point b, point c)
{
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

static polygon on_page(const exi_atlas *atlas, uint32_t triangle)
{
    polygon shape = {.count = 3};
    for (int i = 0; i < 3; i++)
        shape.p[i] = (point){(double)atlas->uvs[triangle][i].x * atlas->resolution,
                             (double)atlas->uvs[triangle][i].y * atlas->resolution};
    return shape;
}

static void bounds(const polygon *shape, point *low, point *high)
{
    *low = *high = shape->p[0];
    for (const point *p = shape->p + 1; p < shape->p + shape->count; p++) {
        *low = (point){p->x < low->x ? p->x : low->x, p->y < low->y ? p->y : low->y};
        *high = (point){p->x > high->x ? p->x : high->x, p->y > high->y ? p->y : high->y};
    }
}

/* Sutherland-Hodgman, against the edges of a triangle. */
static polygon intersect(polygon shape, const polygon *triangle)
{
    for (int edge = 0; edge < 3; edge++) {
        const point from = triangle->p[edge], to = triangle->p[(edge + 1) % 3];
        polygon kept = {.count = 0};
        for (int i = 0; i < shape.count && kept.count < 10; i++) {
            const point a = shape.p[i], b = shape.p[(i + 1) % shape.count];
            const double in_a = cross(from, to, a), in_b = cross(from, to, b);
            if (in_a > 0)
                kept.p[kept.count++] = a;
            if ((in_a > 0) != (in_b > 0)) {
                const double t = in_a / (in_a - in_b);
                kept.p[kept.count++] = (point){a.x + t * (b.x - a.x), a.y + t * (b.y - a.y)};
            }
        }
        shape = kept;
    }
    return shape;
}

static bool overlap(const polygon *a, const polygon *b, double width)
{
    const polygon both = intersect(*a, b);
    if (both.count < 3)
        return false;
    double area = 0;
    for (int i = 2; i < both.count; i++)
        area += cross(both.p[0], both.p[i - 1], both.p[i]) / 2;
    point low, high;
    bounds(&both, &low, &high);
    return area > width * hypot(high.x - low.x, high.y - low.y);
}

/* Whether the triangle enters the open square of side 2 round a texel's centre, given that its
 * bounding box does. */
static bool reads(const polygon *triangle, point centre)
{
    for (int edge = 0; edge < 3; edge++) {
        const point from = triangle->p[edge], to = triangle->p[(edge + 1) % 3];
        if (cross(from, to, centre) + fabs(to.x - from.x) + fabs(to.y - from.y) <= 0)
            return false;
    }
    return true;
}

static void claim_texels(const exi_atlas *atlas, uint32_t t, uint32_t padding, uint32_t *owners,
                         atlas_faults *faults)
{
    const polygon triangle = on_page(atlas, t);
    const size_t side = atlas->resolution + padding;
    point low, high;
    bounds(&triangle, &low, &high);
    if (!(low.x >= 0.5 && low.y >= 0.5 && high.x <= atlas->resolution - 0.5 &&
          high.y <= atlas->resolution - 0.5)) {
        faults->off_page++;
        return;
    }
    for (size_t y = (size_t)(low.y - 0.5); (double)y - 0.5 < high.y; y++)
        for (size_t x = (size_t)(low.x - 0.5); (double)x - 0.5 < high.x; x++) {
            if (!reads(&triangle, (point){(double)x + 0.5, (double)y + 0.5}))
                continue;
            for (size_t row = y; row <= y + padding; row++)
                for (size_t column = x; column <= x + padding; column++) {
                    uint32_t *owner = &owners[(atlas->page[t] * side + row) * side + column];
                    faults->shared += *owner != EXI_NONE && *owner != atlas->chart[t];
                    *owner = atlas->chart[t];
                }
        }
}

typedef struct entry {
    uint32_t chart, triangle;
    point low, high;
} entry;

static int by_chart_then_x(const void *left, const void *right)
{
    const entry *a = left, *b = right;
    if (a->chart != b->chart)
        return a->chart < b->chart ? -1 : 1;
    return (a->low.x > b->low.x) - (a->low.x < b->low.x);
}

/* Within charts only: two charts that overlap also share texels. */
static uint32_t count_overlaps(const exi_atlas *atlas, entry *entries, uint32_t count, double width)
{
    qsort(entries, count, sizeof *entries, by_chart_then_x);
    uint32_t overlapping = 0;
    for (const entry *a = entries; a < entries + count; a++) {
        const polygon ours = on_page(atlas, a->triangle);
        for (const entry *b = a + 1;
             b < entries + count && b->chart == a->chart && b->low.x < a->high.x; b++) {
            if (b->low.y >= a->high.y || a->low.y >= b->high.y)
                continue;
            const polygon theirs = on_page(atlas, b->triangle);
            overlapping += overlap(&ours, &theirs, width);
        }
    }
    return overlapping;
}

atlas_faults find_atlas_faults(const exi_scene *scene, const exi_atlas *atlas, uint32_t padding)
{
    const size_t side = atlas->resolution + padding, texels = side * side * atlas->page_count;
    uint32_t *owners = exi_alloc(texels, sizeof *owners);
    entry *entries = exi_alloc(atlas->faces.count, sizeof *entries);
    require(owners && entries);
    memset(owners, 0xff, texels * sizeof *owners);
    atlas_faults faults = {0};
    uint32_t count = 0;
    for (uint32_t t = 0; t < atlas->faces.count; t++) {
        const bool has_area = scene->facets[atlas->faces.items[t].side / 2].area > 0;
        if (atlas->page[t] >= atlas->page_count ||
            (has_area ? atlas->chart[t] >= atlas->chart_count || !(atlas_texels(atlas, t) > 0)
                      : atlas->chart[t] != EXI_NONE)) {
            faults.unmapped++;
        } else if (has_area) {
            claim_texels(atlas, t, padding, owners, &faults);
            const polygon triangle = on_page(atlas, t);
            entry *e = &entries[count++];
            *e = (entry){.chart = atlas->chart[t], .triangle = t};
            bounds(&triangle, &e->low, &e->high);
        }
    }
    const double rounding = 2 * FLT_EPSILON * exi_length(exi_direction(scene->origin));
    faults.overlapping =
        count_overlaps(atlas, entries, count, OVERLAP_WIDTH + rounding / atlas->texel_size);
    free(owners);
    free(entries);
    return faults;
}

double atlas_stretch(const exi_scene *scene, const exi_atlas *atlas, uint32_t triangle)
{
    const int directions = 16;
    const polygon flat = on_page(atlas, triangle);
    const exi_vec3 origin = exi_scene_corner(scene, triangle, 0);
    const exi_vec3 a = exi_sub(exi_scene_corner(scene, triangle, 1), origin);
    const exi_vec3 b = exi_sub(exi_scene_corner(scene, triangle, 2), origin);
    const double twice_area = cross(flat.p[0], flat.p[1], flat.p[2]);
    double worst = 1;
    for (int i = 0; i < directions; i++) {
        /* A step of one texel, taken back to the surface. */
        const double angle = EXI_PI * i / directions;
        const point to = {flat.p[0].x + cos(angle), flat.p[0].y + sin(angle)};
        const float u = (float)(cross(flat.p[0], to, flat.p[2]) / twice_area);
        const float v = (float)(cross(flat.p[0], flat.p[1], to) / twice_area);
        const double ratio = exi_length(exi_add_scaled(exi_scale(a, u), b, v)) / atlas->texel_size;
        worst = fmax(worst, fmax(ratio, 1 / ratio));
    }
    return worst;
}

double atlas_texels(const exi_atlas *atlas, uint32_t triangle)
{
    const polygon flat = on_page(atlas, triangle);
    return cross(flat.p[0], flat.p[1], flat.p[2]) / 2;
}

exi_atlas build_checked_atlas(const exi_scene *scene, exi_atlas_settings settings)
{
    exi_error error;
    exi_job job;
    exi_job_init(&job, 1, 0, NULL, &error);
    exi_atlas atlas;
    assert_ok(exi_atlas_build(scene, &settings, &job, &atlas), &error);
    const atlas_faults faults = find_atlas_faults(scene, &atlas, settings.padding);
    assert_int_equal(faults.unmapped, 0);
    assert_int_equal(faults.off_page, 0);
    assert_int_equal(faults.shared, 0);
    assert_int_equal(faults.overlapping, 0);
    if (settings.resolution)
        assert_int_equal(atlas.resolution, settings.resolution);
    if (settings.texel_size == 0)
        assert_int_equal(atlas.page_count, 1);
    double texels = 0;
    for (uint32_t t = 0; t < atlas.faces.count; t++)
        texels += atlas_texels(&atlas, t);
    assert_near(atlas.coverage, texels / atlas.resolution / atlas.resolution / atlas.page_count,
                1e-9);
    return atlas;
}

void release_atlas_and_scene(exi_scene *scene, exi_atlas *atlas)
{
    exi_atlas_free(atlas);
    exi_scene_free(scene);
}
