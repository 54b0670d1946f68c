/* Triangles are clipped in homogeneous coordinates (Sutherland and Hodgman, "Reentrant Polygon
 * Clipping", 1974), and the pieces scan converted by raster.c. Depth comes from the plane of the
 * whole triangle, so neither clipping nor a sliver's rounding can tilt it. */
#include "engine/raster/depth.h"

enum {
    PLANES = 5, /* near, left, right, top and bottom */
    /* A plane adds one corner to a convex polygon. Rounding can dent it, so there is spare room. */
    MOST_CORNERS = 16
};

/* The pixel is (x / w, y / w). */
typedef struct vertex {
    double x, y, w, depth;
} vertex;

/* Nearness at pixel (x, y) is at_origin + x per_x + y per_y. */
typedef struct painter {
    const exi_depth_buffer *buffer;
    double at_origin, per_x, per_y;
    uint32_t item;
} painter;

EXI_INLINE double along(const double offset[3], exi_vec3 axis)
{
    return offset[0] * axis.x + offset[1] * axis.y + offset[2] * axis.z;
}

EXI_INLINE vertex transform(const exi_raster_view *view, exi_vec3 point)
{
    const double offset[3] = {(double)point.x - view->eye.x, (double)point.y - view->eye.y,
                              (double)point.z - view->eye.z};
    const double depth = along(offset, view->forward), w = view->orthographic ? 1 : depth;
    const double per_x = view->width / ((double)view->high.x - view->low.x);
    const double per_y = view->height / ((double)view->low.y - view->high.y);
    return (vertex){(along(offset, view->right) - view->low.x * w) * per_x,
                    (along(offset, view->up) - view->high.y * w) * per_y, w, depth};
}

/* Negative outside the plane. */
EXI_INLINE double inside(const exi_raster_view *view, const vertex *v, int plane)
{
    switch (plane) {
    case 0:
        return v->depth - view->near;
    case 1:
        return v->x;
    case 2:
        return view->width * v->w - v->x;
    case 3:
        return v->y;
    default:
        return view->height * v->w - v->y;
    }
}

EXI_INLINE unsigned planes_outside(const exi_raster_view *view, const vertex *v)
{
    unsigned bits = 0;
    for (int plane = 0; plane < PLANES; plane++)
        bits |= (unsigned)(inside(view, v, plane) < 0) << plane;
    return bits;
}

/* Always from the inner end, so that both triangles on an edge find the same point. */
static vertex cut(const vertex *in, double in_by, const vertex *out, double out_by)
{
    const double t = in_by / (in_by - out_by);
    return (vertex){in->x + t * (out->x - in->x), in->y + t * (out->y - in->y),
                    in->w + t * (out->w - in->w), in->depth + t * (out->depth - in->depth)};
}

static int clip(const exi_raster_view *view, int plane, const vertex *from, int count, vertex *to)
{
    int kept = 0;
    for (int i = 0; i < count && kept + 2 <= MOST_CORNERS; i++) {
        const vertex *a = &from[i], *b = &from[i + 1 < count ? i + 1 : 0];
        const double at_a = inside(view, a, plane), at_b = inside(view, b, plane);
        if (at_a >= 0)
            to[kept++] = *a;
        if ((at_a >= 0) != (at_b >= 0))
            to[kept++] = at_a >= 0 ? cut(a, at_a, b, at_b) : cut(b, at_b, a, at_a);
    }
    return kept;
}

/* Nearness times w is 1 in a perspective view and -depth in an orthographic one, which gives three
 * equations for the plane. Returns false for a triangle that is seen edge on. */
static bool find_plane(const vertex v[3], bool orthographic, painter *p)
{
    double per_x = 0, per_y = 0, at_corner = 0, determinant = 0;
    for (int i = 0; i < 3; i++) {
        const vertex *a = &v[(i + 1) % 3], *b = &v[(i + 2) % 3];
        const double value = orthographic ? -v[i].depth : 1, minor = a->x * b->y - a->y * b->x;
        per_x += value * (a->y * b->w - a->w * b->y);
        per_y += value * (a->w * b->x - a->x * b->w);
        at_corner += value * minor;
        determinant += v[i].w * minor;
    }
    const double inverse = 1 / determinant;
    p->per_x = per_x * inverse;
    p->per_y = per_y * inverse;
    p->at_origin = (at_corner + 0.5 * (per_x + per_y)) * inverse;
    return isfinite(p->at_origin);
}

EXI_WIDE static void paint(void *context, int32_t y, int32_t x0, int32_t x1)
{
    const painter *p = context;
    const size_t row = (size_t)y * (size_t)p->buffer->view.width;
    float *nearness = p->buffer->nearness + row;
    uint32_t *items = p->buffer->item + row;
    const double at_row = p->at_origin + y * p->per_y, step = p->per_x;
    const uint32_t item = p->item;
#pragma omp simd
    for (int32_t x = x0; x < x1; x++) {
        const float here = (float)(at_row + x * step), before = nearness[x];
        items[x] = here > before ? item : items[x];
        nearness[x] = exi_max(here, before);
    }
}

void exi_depth_clear(const exi_depth_buffer *buffer)
{
    const exi_rect clip = buffer->clip;
    for (int32_t y = clip.y0; y < clip.y1; y++) {
        const size_t row = (size_t)y * (size_t)buffer->view.width;
        float *nearness = buffer->nearness + row;
        uint32_t *items = buffer->item + row;
        for (int32_t x = clip.x0; x < clip.x1; x++) {
            nearness[x] = -INFINITY;
            items[x] = EXI_NONE;
        }
    }
}

/* Whether the polygon's bounds hold a pixel's centre. Most far triangles end here. */
static bool reaches_a_centre(const exi_vec2 *at, int count, exi_rect clip)
{
    exi_vec2 low = at[0], high = at[0];
    for (int i = 1; i < count; i++) {
        low = (exi_vec2){exi_min(at[i].x, low.x), exi_min(at[i].y, low.y)};
        high = (exi_vec2){exi_max(at[i].x, high.x), exi_max(at[i].y, high.y)};
    }
    return exi_max(ceilf(low.x - 0.5f), (float)clip.x0) <=
               exi_min(high.x - 0.5f, (float)(clip.x1 - 1)) &&
           exi_max(ceilf(low.y - 0.5f), (float)clip.y0) <=
               exi_min(high.y - 0.5f, (float)(clip.y1 - 1));
}

EXI_WIDE static void draw(const exi_depth_buffer *buffer, const exi_vec3 corners[3], uint32_t item)
{
    const exi_raster_view *view = &buffer->view;
    vertex whole[3], rooms[2][MOST_CORNERS];
    unsigned any = 0, all = ~0u;
    for (int i = 0; i < 3; i++) {
        whole[i] = transform(view, corners[i]);
        const unsigned outside = planes_outside(view, &whole[i]);
        any |= outside;
        all &= outside;
    }
    if (all)
        return;
    const vertex *polygon = whole;
    int count = 3;
    for (int plane = 0, room = 0; any && plane < PLANES; plane++) {
        if (any >> plane & 1) {
            count = clip(view, plane, polygon, count, rooms[room]);
            polygon = rooms[room];
            room ^= 1;
        }
    }
    exi_vec2 at[MOST_CORNERS];
    for (int i = 0; i < count; i++)
        at[i] =
            (exi_vec2){(float)(polygon[i].x / polygon[i].w), (float)(polygon[i].y / polygon[i].w)};
    painter p = {.buffer = buffer, .item = item};
    if (count < 3 || !reaches_a_centre(at, count, buffer->clip) ||
        !find_plane(whole, view->orthographic, &p))
        return;
    for (int i = 2; i < count; i++)
        exi_raster_triangle((exi_vec2[]){at[0], at[i - 1], at[i]}, 0, buffer->clip, paint, &p);
}

void exi_depth_draw(const exi_depth_buffer *buffer, const exi_vec3 corners[3], uint32_t item)
{
    draw(buffer, corners, item);
}

/* Rounding in the bounds of a box must not lose a pixel that its triangles would reach. */
static const float box_slack = 1e-3f;

/* The pixels, from *first to before *end, whose centres lie between two places in the window. */
EXI_INLINE bool pixels_between(float from, float to, int32_t *first, int32_t *end)
{
    const float low = exi_max(ceilf(from - 0.5f - box_slack), (float)*first);
    const float high = exi_min(floorf(to + 0.5f + box_slack), (float)*end);
    if (!(low < high))
        return false;
    *first = (int32_t)low;
    *end = (int32_t)high;
    return true;
}

/* The extent of a box along an axis, as x to y. */
EXI_INLINE exi_vec2 extent_along(exi_vec3 centre, exi_vec3 half, exi_vec3 axis)
{
    const float middle = exi_dot(centre, axis);
    const float reach = exi_dot(half, exi_v3(fabsf(axis.x), fabsf(axis.y), fabsf(axis.z)));
    return (exi_vec2){middle - reach, middle + reach};
}

EXI_INLINE exi_vec2 foreshorten(exi_vec2 extent, float at_front, float at_back)
{
    return (exi_vec2){exi_min(extent.x * at_front, extent.x * at_back),
                      exi_max(extent.y * at_front, extent.y * at_back)};
}

EXI_WIDE static bool hides(const exi_depth_buffer *buffer, exi_vec3 low, exi_vec3 high)
{
    const exi_raster_view *view = &buffer->view;
    const exi_vec3 half = exi_scale(exi_sub(high, low), 0.5f);
    const exi_vec3 centre = exi_add(exi_sub(low, view->eye), half);
    const exi_vec2 depth = extent_along(centre, half, view->forward);
    if (depth.y < view->near)
        return true;
    const float front = exi_max(depth.x, view->near);
    const float at_front = view->orthographic ? 1 : 1 / front;
    const float at_back = view->orthographic ? 1 : 1 / depth.y;
    const exi_vec2 x = foreshorten(extent_along(centre, half, view->right), at_front, at_back);
    const exi_vec2 y = foreshorten(extent_along(centre, half, view->up), at_front, at_back);
    const float per_x = (float)view->width / (view->high.x - view->low.x);
    const float per_y = (float)view->height / (view->high.y - view->low.y);
    exi_rect r = buffer->clip;
    if (!pixels_between((x.x - view->low.x) * per_x, (x.y - view->low.x) * per_x, &r.x0, &r.x1) ||
        !pixels_between((view->high.y - y.y) * per_y, (view->high.y - y.x) * per_y, &r.y0, &r.y1))
        return true;
    const float nearest = view->orthographic ? -front : at_front;
    for (int32_t row = r.y0; row < r.y1; row++) {
        const float *nearness = buffer->nearness + (size_t)row * (size_t)view->width;
        for (int32_t column = r.x0; column < r.x1; column++)
            if (nearness[column] <= nearest)
                return false;
    }
    return true;
}

bool exi_depth_hides(const exi_depth_buffer *buffer, exi_vec3 low, exi_vec3 high)
{
    return hides(buffer, low, high);
}
