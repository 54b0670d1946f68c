/* Splitting convex polygons, and recording each split in the side's tree. */
#include "engine/patch/splitter.h"

#include "base/memory.h"

#include <float.h>
#include <string.h>

bool exi_splitter_push(exi_splitter *work, uint32_t side, uint32_t node, const exi_vec2 *corners,
                       uint32_t corner_count)
{
    if (!exi_reserve(&work->fragments, &work->fragment_room, work->fragment_count + 1,
                     sizeof(exi_fragment)) ||
        !exi_reserve(&work->corners, &work->corner_room, work->corner_count + corner_count,
                     sizeof *corners))
        return false;
    exi_fragment fragment = {.element = {side, node, (uint32_t)work->corner_count, corner_count, 0},
                             .low = {FLT_MAX, FLT_MAX, FLT_MAX},
                             .high = {-FLT_MAX, -FLT_MAX, -FLT_MAX}};
    double share = 0;
    for (uint32_t i = 0; i < corner_count; i++) {
        exi_vec2 a = corners[i], b = corners[(i + 1) % corner_count];
        exi_vec3 point = exi_scene_point(work->scene, side / 2, a);
        fragment.centre = exi_add_scaled(fragment.centre, point, 1 / (float)corner_count);
        fragment.low = exi_min3(fragment.low, point);
        fragment.high = exi_max3(fragment.high, point);
        share += (double)a.x * b.y - (double)a.y * b.x;
        work->corners[work->corner_count++] = a;
    }
    fragment.element.area = exi_max((float)share * work->scene->facets[side / 2].area, FLT_MIN);
    work->fragments[work->fragment_count++] = fragment;
    return true;
}

/* The part of a polygon where sign x height is not negative. Returns its corner count. */
static uint32_t clip(const exi_vec2 *corners, const float *heights, uint32_t count, float sign,
                     exi_vec2 *part)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t next = (i + 1) % count;
        if (sign * heights[i] >= 0)
            part[kept++] = corners[i];
        if ((heights[i] < 0 && heights[next] > 0) || (heights[i] > 0 && heights[next] < 0)) {
            float t = heights[i] / (heights[i] - heights[next]);
            part[kept++] = (exi_vec2){corners[i].x + t * (corners[next].x - corners[i].x),
                                      corners[i].y + t * (corners[next].y - corners[i].y)};
        }
    }
    return kept;
}

bool exi_splitter_split(exi_splitter *work, size_t fragment, exi_vec3 point, exi_vec3 normal,
                        float margin)
{
    const exi_element element = work->fragments[fragment].element;
    const uint32_t triangle = element.side / 2;
    const exi_vec3 origin = exi_scene_corner(work->scene, triangle, 0);
    const exi_patch_node line = {
        .u = exi_dot(exi_sub(exi_scene_corner(work->scene, triangle, 1), origin), normal),
        .v = exi_dot(exi_sub(exi_scene_corner(work->scene, triangle, 2), origin), normal),
        .limit = exi_dot(exi_sub(point, origin), normal),
        .link = (uint32_t)work->node_count};

    const exi_vec2 *corners = &work->corners[element.first_corner];
    float heights[EXI_MAX_ELEMENT_CORNERS], lowest = 0, highest = 0;
    for (uint32_t i = 0; i < element.corner_count; i++) {
        heights[i] = line.u * corners[i].x + line.v * corners[i].y - line.limit;
        lowest = exi_min(lowest, heights[i]);
        highest = exi_max(highest, heights[i]);
    }
    if (lowest >= -margin || highest <= margin)
        return true;
    exi_vec2 halves[2][2 * EXI_MAX_ELEMENT_CORNERS];
    uint32_t counts[2];
    for (int i = 0; i < 2; i++) {
        counts[i] = clip(corners, heights, element.corner_count, i ? 1.0f : -1.0f, halves[i]);
        if (counts[i] > EXI_MAX_ELEMENT_CORNERS)
            return true;
    }

    if (!exi_reserve(&work->nodes, &work->node_room, work->node_count + 2, sizeof line))
        return false;
    work->nodes[element.node] = line;
    work->node_count += 2;
    for (uint32_t i = 0; i < 2; i++)
        if (!exi_splitter_push(work, element.side, line.link + i, halves[i], counts[i]))
            return false;
    work->fragments[fragment] = work->fragments[--work->fragment_count];
    return true;
}
