#include "engine/atlas/rectangle.h"

#include "base/memory.h"
#include "base/sort.h"

#include <float.h>

/* Directions tried round a hull of many short edges. A long edge is always tried. */
static const float DIRECTIONS = 128;

typedef struct rectangle {
    exi_vec2 axis; /* unit */
    exi_vec2 low, high;
} rectangle;

static exi_vec2 along(exi_vec2 axis, exi_vec2 p)
{
    return (exi_vec2){p.x * axis.x + p.y * axis.y, p.y * axis.x - p.x * axis.y};
}

static void enclose(rectangle *r, exi_vec2 point)
{
    const exi_vec2 p = along(r->axis, point);
    r->low = (exi_vec2){exi_min(r->low.x, p.x), exi_min(r->low.y, p.y)};
    r->high = (exi_vec2){exi_max(r->high.x, p.x), exi_max(r->high.y, p.y)};
}

static rectangle empty_rectangle(exi_vec2 axis)
{
    return (rectangle){axis, {FLT_MAX, FLT_MAX}, {-FLT_MAX, -FLT_MAX}};
}

static float distance(exi_vec2 a, exi_vec2 b)
{
    return exi_length(exi_v3(b.x - a.x, b.y - a.y, 0));
}

/* `points` are sort words of x and y. The hull ends with its first point again. */
static size_t find_hull(uint64_t *points, size_t count, exi_vec2 *hull)
{
    exi_sort_words(points, count);
    size_t size = 0, floor = 1;
    for (size_t step = 0; step + 1 < 2 * count; step++) {
        const uint64_t word = points[step < count ? step : 2 * count - 2 - step];
        const exi_vec2 p = {exi_key_float((uint32_t)(word >> 32)), exi_key_float((uint32_t)word)};
        if (step == count)
            floor = size;
        while (size > floor && exi_turn(hull[size - 2], hull[size - 1], p) <= 0)
            size--;
        hull[size++] = p;
    }
    return size;
}

static exi_vec2 best_axis(const exi_vec2 *hull, size_t size, float texel)
{
    float perimeter = 0, skipped = 0, least = FLT_MAX;
    for (size_t i = 1; i < size; i++)
        perimeter += distance(hull[i - 1], hull[i]);
    exi_vec2 best = {1, 0};
    for (size_t i = 1; i < size; i++) {
        const float length = distance(hull[i - 1], hull[i]);
        skipped += length;
        if (length == 0 || skipped * DIRECTIONS < perimeter)
            continue;
        skipped = 0;
        rectangle r = empty_rectangle(
            (exi_vec2){(hull[i].x - hull[i - 1].x) / length, (hull[i].y - hull[i - 1].y) / length});
        for (size_t j = 1; j < size; j++)
            enclose(&r, hull[j]);
        const float width = r.high.x - r.low.x, height = r.high.y - r.low.y;
        const float gutter = exi_min(texel, perimeter);
        const float cost = (width + gutter) * (height + gutter);
        if (cost < least) {
            least = cost;
            best = width >= height ? r.axis : (exi_vec2){-r.axis.y, r.axis.x};
        }
    }
    return best;
}

static exi_vec2 move_into_place(const exi_piece *piece, exi_vec2 axis)
{
    rectangle r = empty_rectangle(axis);
    for (uint32_t m = 0; m < piece->count; m++)
        for (int corner = 0; corner < 3; corner++)
            enclose(&r, piece->flat[piece->triangles[m]][corner]);
    for (uint32_t m = 0; m < piece->count; m++)
        for (int corner = 0; corner < 3; corner++) {
            exi_vec2 *flat = &piece->flat[piece->triangles[m]][corner];
            const exi_vec2 p = along(axis, *flat);
            *flat = (exi_vec2){p.x - r.low.x, p.y - r.low.y};
        }
    return (exi_vec2){r.high.x - r.low.x, r.high.y - r.low.y};
}

bool exi_piece_square_up(const exi_piece *piece, float texel, exi_vec2 *size)
{
    uint64_t *points = exi_alloc(3 * (size_t)piece->count, sizeof *points);
    if (!points)
        return false;
    size_t count = 0;
    for (uint32_t m = 0; m < piece->count; m++) {
        const unsigned border = exi_piece_border(piece, m);
        const exi_vec2 *flat = piece->flat[piece->triangles[m]];
        for (int i = 0; i < 3; i++)
            if (border >> i & 1)
                points[count++] = exi_sort_word(exi_float_key(flat[i].x), exi_float_key(flat[i].y));
    }
    exi_vec2 *hull = exi_alloc(2 * count, sizeof *hull);
    const bool ok = hull != NULL;
    if (ok)
        *size = move_into_place(piece, best_axis(hull, find_hull(points, count, hull), texel));
    free(points);
    free(hull);
    return ok;
}
