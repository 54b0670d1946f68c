#include "engine/atlas/polygons.h"

#include "base/memory.h"

#include <exitance/scene.h>

#include <math.h>

/* Where the cut meets the outline: at a corner, or at a new point just after it. */
typedef struct crossing {
    uint32_t corner;
    bool is_new;
    exi_weights point;
} crossing;

exi_outline exi_polygon_outline(const exi_polygons *polygons, uint32_t polygon)
{
    static const exi_weights WHOLE[3] = {{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}};
    if (polygon < polygons->face_count)
        return (exi_outline){polygon, 3, WHOLE};
    const exi_polygon *part = &polygons->parts[polygon - polygons->face_count];
    return (exi_outline){part->face, part->count, &polygons->corners[part->first]};
}

/* Walks on from a corner that lies well off the line, until the function changes sign. */
static crossing find_crossing(exi_outline outline, const double values[3], double snap,
                              uint32_t corner)
{
    double here = exi_weigh(&outline.corners[corner], values);
    for (const double sign = here;; corner = (corner + 1) % outline.count) {
        const uint32_t after = (corner + 1) % outline.count;
        const double next = exi_weigh(&outline.corners[after], values);
        if (next * sign > 0) {
            here = next;
            continue;
        }
        const uint32_t nearer = fabs(here) < fabs(next) ? corner : after;
        if (fmin(fabs(here), fabs(next)) <= snap)
            return (crossing){nearer, false, outline.corners[nearer]};
        crossing found = {.corner = corner, .is_new = true};
        const double t = here / (here - next);
        for (int i = 0; i < 3; i++)
            found.point.of[i] =
                (1 - t) * outline.corners[corner].of[i] + t * outline.corners[after].of[i];
        return found;
    }
}

/* There must be room. */
static uint32_t add_half(exi_polygons *polygons, exi_outline outline, crossing from, crossing to)
{
    exi_weights *const first = &polygons->corners[polygons->corner_count];
    exi_weights *next = first;
    *next++ = from.point;
    uint32_t corner = from.corner;
    do {
        corner = (corner + 1) % outline.count;
        *next++ = outline.corners[corner];
    } while (corner != to.corner);
    if (to.is_new)
        *next++ = to.point;
    polygons->parts[polygons->part_count] =
        (exi_polygon){outline.face, (uint32_t)polygons->corner_count, (uint32_t)(next - first)};
    polygons->corner_count += (size_t)(next - first);
    return polygons->face_count + (uint32_t)polygons->part_count++;
}

bool exi_polygon_split(exi_polygons *polygons, uint32_t polygon, const double values[3],
                       double snap, exi_halves *halves)
{
    exi_outline outline = exi_polygon_outline(polygons, polygon);
    uint32_t lowest = 0, highest = 0;
    double low = INFINITY, high = -INFINITY;
    for (uint32_t i = 0; i < outline.count; i++) {
        const double value = exi_weigh(&outline.corners[i], values);
        lowest = value < low ? i : lowest;
        highest = value > high ? i : highest;
        low = value < low ? value : low;
        high = value > high ? value : high;
    }
    if (!(low < -snap && high > snap)) {
        *halves = low + high < 0 ? (exi_halves){polygon, EXI_NONE, 0}
                                 : (exi_halves){EXI_NONE, polygon, 0};
        return true;
    }
    const size_t corners = polygons->corner_count + outline.count + 4;
    if (corners > UINT32_MAX / 2 ||
        !exi_reserve(&polygons->corners, &polygons->corner_room, corners, sizeof(exi_weights)) ||
        !exi_reserve(&polygons->parts, &polygons->part_room, polygons->part_count + 2,
                     sizeof(exi_polygon)))
        return false;
    outline = exi_polygon_outline(polygons, polygon);
    const crossing up = find_crossing(outline, values, snap, lowest);
    const crossing down = find_crossing(outline, values, snap, highest);
    halves->above = add_half(polygons, outline, up, down);
    halves->below = add_half(polygons, outline, down, up);
    halves->new_corners = (uint32_t)up.is_new + (uint32_t)down.is_new;
    return true;
}

void exi_polygons_free(exi_polygons *polygons)
{
    free(polygons->parts);
    free(polygons->corners);
    *polygons = (exi_polygons){0};
}
