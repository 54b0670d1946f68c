/* Ear clipping (Meisters, "Polygons Have Ears", 1975) in the plane that Newell's normal gives.
 * Only a corner that is not convex can lie in an ear, so a convex polygon takes linear time. */
#include "io/obj/polygon.h"

#include "base/memory.h"

/* A turn whose sine is below this is a straight line that was rounded to floats. */
static const double STRAIGHT = 1e-6;

/* An outline that crosses itself may have no ear. After this many such searches it is fanned. */
enum {
    MOST_FAILED_SEARCHES = 16
};

typedef struct corner {
    double x, y;
    uint32_t before, after;
    uint32_t next_blocker; /* among the corners that were not convex at the start */
    bool clipped;
} corner;

typedef struct outline {
    corner *corners;
    uint32_t count, first_blocker;
} outline;

/* Drops the axis that the normal leans to most, so that the outline runs anticlockwise. */
static void flatten(const exi_vec3 *points, uint32_t count, corner *corners)
{
    double normal[3] = {0, 0, 0};
    for (uint32_t i = 1; i + 1 < count; i++) {
        const exi_vec3 a = exi_sub(points[i], points[0]), b = exi_sub(points[i + 1], points[0]);
        normal[0] += (double)a.y * b.z - (double)a.z * b.y;
        normal[1] += (double)a.z * b.x - (double)a.x * b.z;
        normal[2] += (double)a.x * b.y - (double)a.y * b.x;
    }
    int up = fabs(normal[0]) > fabs(normal[1]) ? 0 : 1;
    if (fabs(normal[2]) > fabs(normal[up]))
        up = 2;
    for (uint32_t i = 0; i < count; i++)
        corners[i] = (corner){.x = exi_axis(points[i], (up + 1) % 3),
                              .y = copysign(1, normal[up]) * exi_axis(points[i], (up + 2) % 3),
                              .before = (i + count - 1) % count,
                              .after = (i + 1) % count};
}

/* The sine of the turn from a through b to c, positive to the left; 0 if two of them coincide. */
static double turn(const corner *a, const corner *b, const corner *c)
{
    const double ux = b->x - a->x, uy = b->y - a->y, vx = c->x - b->x, vy = c->y - b->y;
    const double lengths = sqrt((ux * ux + uy * uy) * (vx * vx + vy * vy));
    return lengths > 0 ? (ux * vy - uy * vx) / lengths : 0;
}

static double turn_at(const outline *shape, uint32_t at)
{
    const corner *b = &shape->corners[at];
    return turn(&shape->corners[b->before], b, &shape->corners[b->after]);
}

static bool coincide(const corner *a, const corner *b)
{
    return a->x == b->x && a->y == b->y;
}

static bool is_ear(const outline *shape, uint32_t at)
{
    if (turn_at(shape, at) <= STRAIGHT)
        return false;
    const corner *corners = shape->corners;
    const corner *b = &corners[at], *a = &corners[b->before], *c = &corners[b->after];
    for (uint32_t i = shape->first_blocker; i < shape->count; i = corners[i].next_blocker) {
        const corner *p = &corners[i];
        if (!p->clipped && turn(c, a, p) >= -STRAIGHT && turn(a, b, p) >= 0 && turn(b, c, p) >= 0 &&
            !coincide(p, a) && !coincide(p, b) && !coincide(p, c))
            return false;
    }
    return true;
}

/* A corner given twice, or the tip of a spike without width, goes at no cost. Left in, it would
 * make a reflex neighbour look convex. */
static bool is_void(const outline *shape, uint32_t at)
{
    const corner *b = &shape->corners[at];
    const corner *a = &shape->corners[b->before], *c = &shape->corners[b->after];
    return fabs(turn(a, b, c)) <= STRAIGHT &&
           (b->x - a->x) * (c->x - b->x) + (b->y - a->y) * (c->y - b->y) <= 0;
}

/* The first corner from `from` on that can go; failing that, the straightest. */
static uint32_t find_ear(const outline *shape, uint32_t from, uint32_t *failures)
{
    const corner *corners = shape->corners;
    const uint32_t near[] = {corners[from].before, corners[corners[from].before].before};
    for (int i = 0; i < 2; i++)
        if (is_void(shape, near[i]))
            return near[i];
    uint32_t at = from, straightest = from;
    do {
        if (is_void(shape, at) || is_ear(shape, at))
            return at;
        if (fabs(turn_at(shape, at)) < fabs(turn_at(shape, straightest)))
            straightest = at;
        at = corners[at].after;
    } while (at != from);
    ++*failures;
    return straightest;
}

bool exi_triangulate(const exi_vec3 *points, uint32_t count, uint32_t *triangles)
{
    outline shape = {exi_alloc(count, sizeof *shape.corners), count, count};
    corner *corners = shape.corners;
    if (!corners)
        return false;
    flatten(points, count, corners);
    for (uint32_t i = 0; i < count; i++) {
        if (turn_at(&shape, i) <= STRAIGHT) {
            corners[i].next_blocker = shape.first_blocker;
            shape.first_blocker = i;
        }
    }
    uint32_t at = 1, failures = 0;
    for (uint32_t left = count; left >= 3; left--) {
        if (left > 3 && failures < MOST_FAILED_SEARCHES)
            at = find_ear(&shape, at, &failures);
        corner *ear = &corners[at];
        *triangles++ = ear->before;
        *triangles++ = at;
        *triangles++ = ear->after;
        corners[ear->before].after = ear->after;
        corners[ear->after].before = ear->before;
        ear->clipped = true;
        at = ear->after;
    }
    free(corners);
    return true;
}
