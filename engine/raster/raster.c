/* A row's span is the triangle's extent within the band of heights that the row's centres reach,
 * widened by the reach. An edge is always followed from its upper end, in double precision, so
 * that both triangles that share it find the same crossings. */
#include "engine/raster/raster.h"

#include <stdbool.h>

typedef struct edge {
    double x, y;   /* the upper end */
    double dx, dy; /* to the lower end */
} edge;

/* A triangle's corners from the top down, with one long edge facing two short ones. */
typedef struct outline {
    exi_vec2 top, middle, bottom;
    edge tall, upper, lower;
} outline;

typedef struct interval {
    double low, high;
} interval;

static edge make_edge(exi_vec2 from, exi_vec2 to)
{
    return (edge){from.x, from.y, (double)to.x - from.x, (double)to.y - from.y};
}

static void order(exi_vec2 *a, exi_vec2 *b)
{
    if (b->y < a->y) {
        exi_vec2 swapped = *a;
        *a = *b;
        *b = swapped;
    }
}

static outline make_outline(const exi_vec2 corners[3])
{
    exi_vec2 a = corners[0], b = corners[1], c = corners[2];
    order(&a, &b);
    order(&b, &c);
    order(&a, &b);
    return (outline){a, b, c, make_edge(a, c), make_edge(a, b), make_edge(b, c)};
}

static void include(interval *extent, double x)
{
    extent->low = x < extent->low ? x : extent->low;
    extent->high = x > extent->high ? x : extent->high;
}

/* Dividing last keeps a crossing exact where it falls on a pixel's centre. */
static double crossing(const edge *e, double y)
{
    return e->x + e->dx * (y - e->y) / e->dy;
}

/* Needs top.y <= y < bottom.y, which keeps level edges out of it. */
static void include_crossings(interval *extent, const outline *shape, double y)
{
    include(extent, crossing(&shape->tall, y));
    include(extent, crossing(y < shape->middle.y ? &shape->upper : &shape->lower, y));
}

static interval band_extent(const outline *shape, double from, double to)
{
    interval extent = {INFINITY, -INFINITY};
    if (from > shape->top.y)
        include_crossings(&extent, shape, from);
    else
        include(&extent, shape->top.x);
    if (to < shape->bottom.y)
        include_crossings(&extent, shape, to);
    else
        include(&extent, shape->bottom.x);
    if (from <= shape->middle.y && shape->middle.y <= to)
        include(&extent, shape->middle.x);
    return extent;
}

/* The first pixel whose centre is past `at`, or on it if `inclusive`, held to low..high. */
static int32_t first_pixel(double at, bool inclusive, int32_t low, int32_t high)
{
    at -= 0.5;
    if (at < low)
        return low;
    if (at >= high)
        return high;
    int32_t pixel = (int32_t)at;
    return pixel + (inclusive ? pixel < at : pixel <= at);
}

void exi_raster_triangle(const exi_vec2 corners[3], float reach, exi_rect clip,
                         exi_span_visitor *visit, void *context)
{
    for (int corner = 0; corner < 3; corner++)
        if (!isfinite(corners[corner].x) || !isfinite(corners[corner].y))
            return;
    const outline shape = make_outline(corners);
    const bool exact = !(reach > 0);
    const double margin = exact ? 0 : reach;
    const int32_t y0 = first_pixel(shape.top.y - margin, exact, clip.y0, clip.y1);
    const int32_t y1 = first_pixel(shape.bottom.y + margin, true, clip.y0, clip.y1);
    for (int32_t y = y0; y < y1; y++) {
        const double centre = y + 0.5;
        interval extent = {INFINITY, -INFINITY};
        if (exact)
            include_crossings(&extent, &shape, centre);
        else
            extent = band_extent(&shape, centre - margin, centre + margin);
        int32_t x0 = first_pixel(extent.low - margin, exact, clip.x0, clip.x1);
        int32_t x1 = first_pixel(extent.high + margin, true, clip.x0, clip.x1);
        if (x0 < x1)
            visit(context, y, x0, x1);
    }
}
