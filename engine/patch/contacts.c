/* Keeping light from crossing walls through a patch.
 *
 * A floor runs on under boxes and through walls. A patch that held both sides would lose the
 * light of one and give it to the other. So elements are cut where rays that skim them meet
 * another surface, and only those that can see one another form a patch. */
#include "engine/patch/workpiece.h"

#include "base/memory.h"

enum {
    MOST_CUTS = 24, /* for one patch: a ring of small faces could ask for any number */
    MOST_GROUPS = 8
};

/* Each as a share of the patch's width. */
static const float SMALLEST_TO_CUT = 0.03f;
static const float THINNEST_HALF = 0.004f;
static const float GAP_UNDER_WALLS = 0.01f; /* a wall that ends this far above still counts */

/* A surface this close above an element covers it, as a poster or a ceiling panel does. */
static const float COVER_HEIGHT = 0.25f;

/* Skimming rays stop this share short of the corners, where neighbouring walls meet the element. */
static const float SHORT_OF_CORNER = 0.01f;

/* Covers are looked for this share of the way in from the corners. */
static const float INSIDE_CORNER = 0.1f;

/* Shards below this share of the set join the nearest group without a ray. */
static const float NEGLIGIBLE_AREA = 1e-5f;

/* The path between two shards bends this far up from its middle, as a share of its length, to
 * clear a curved surface between them. */
static const float ARCH = 0.25f;

static exi_vec3 above(const exi_scene *scene, const exi_shard *shard, exi_vec3 point, float height)
{
    const uint32_t side = shard->element.side;
    return exi_add_scaled(point, exi_side_normal(scene, side),
                          scene->facets[side / 2].offset + height);
}

static exi_vec3 inset_corner(const exi_workpiece *work, const exi_shard *shard, uint32_t corner,
                             float inset)
{
    const exi_element *element = &shard->element;
    const exi_vec2 at = work->corners[element->first_corner + corner];
    return exi_lerp(exi_scene_point(work->scene, element->side / 2, at), shard->centre, inset);
}

/* Skims from a shard's middle toward each corner, and splits it by the first wall in the way. The
 * corner of a room can reach in between those rays, so at the surface more go round the rim. */
static bool cut_once(exi_workpiece *work, size_t index, float height, float margin)
{
    const exi_shard shard = work->shards[index];
    const size_t count = work->shard_count;
    const uint32_t corners = shard.element.corner_count, rays = height > 0 ? corners : 2 * corners;
    for (uint32_t i = 0; i < rays && work->shard_count == count; i++) {
        const uint32_t corner = i < corners ? i : i - corners;
        const exi_vec3 start =
            i < corners
                ? shard.centre
                : inset_corner(work, &shard, corner ? corner - 1 : corners - 1, SHORT_OF_CORNER);
        const exi_vec3 way = exi_sub(inset_corner(work, &shard, corner, SHORT_OF_CORNER), start);
        const exi_vec3 from = above(work->scene, &shard, start, height);
        const exi_hit hit = exi_trace(work->tracer, from, way, 1);
        work->rays++;
        if (hit.side != EXI_NONE &&
            !exi_workpiece_split(work, index, exi_add_scaled(from, way, hit.t),
                                 exi_side_normal(work->scene, hit.side), margin))
            return false;
    }
    return true;
}

/* The triangle that covers a point of a shard, or EXI_NONE. */
static uint32_t cover_over(exi_workpiece *work, const exi_shard *shard, exi_vec3 point, float size)
{
    const exi_hit hit =
        exi_trace(work->tracer, above(work->scene, shard, point, 0),
                  exi_side_normal(work->scene, shard->element.side), COVER_HEIGHT * size);
    work->rays++;
    return hit.side == EXI_NONE ? EXI_NONE : hit.side / 2;
}

/* If a shard's middle is covered and a corner is not, or the reverse, splits it under the edge of
 * the covering triangle that lies between them. */
static bool cut_under_cover(exi_workpiece *work, size_t index, float size)
{
    const exi_scene *scene = work->scene;
    const exi_shard shard = work->shards[index];
    const size_t count = work->shard_count;
    const exi_vec3 up = exi_side_normal(scene, shard.element.side);
    const uint32_t over_middle = cover_over(work, &shard, shard.centre, size);
    for (uint32_t i = 0; i < shard.element.corner_count && work->shard_count == count; i++) {
        const exi_vec3 corner = inset_corner(work, &shard, i, INSIDE_CORNER);
        const uint32_t over_corner = cover_over(work, &shard, corner, size);
        const uint32_t cover = over_middle == EXI_NONE ? over_corner : over_middle;
        if ((over_middle == EXI_NONE) == (over_corner == EXI_NONE) ||
            scene->facets[cover].area < SMALLEST_TO_CUT * size * SMALLEST_TO_CUT * size)
            continue;
        for (int edge = 0; edge < 3 && work->shard_count == count; edge++) {
            const exi_vec3 a = exi_scene_corner(scene, cover, edge);
            const exi_vec3 across = exi_normalize(
                exi_cross(exi_sub(exi_scene_corner(scene, cover, (edge + 1) % 3), a), up));
            if (exi_dot(exi_sub(corner, a), across) * exi_dot(exi_sub(shard.centre, a), across) <
                    0 &&
                !exi_workpiece_split(work, index, a, across, THINNEST_HALF * size))
                return false;
        }
    }
    return true;
}

bool exi_workpiece_cut_contacts(exi_workpiece *work, size_t first, float size)
{
    const size_t most = work->shard_count + MOST_CUTS;
    const float smallest = SMALLEST_TO_CUT * size;
    for (size_t i = first; i < work->shard_count && work->shard_count < most;) {
        const size_t count = work->shard_count;
        if (work->shards[i].element.area > smallest * smallest) {
            if (!cut_once(work, i, 0, THINNEST_HALF * size))
                return false;
            if (work->shard_count == count &&
                !cut_once(work, i, GAP_UNDER_WALLS * size, THINNEST_HALF * size))
                return false;
            if (work->shard_count == count && !cut_under_cover(work, i, size))
                return false;
        }
        i += work->shard_count == count; /* a shard that was cut is tried again */
    }
    return true;
}

static bool lie_open(exi_workpiece *work, const exi_shard *a, const exi_shard *b)
{
    if (a->covered != b->covered)
        return false;
    const exi_scene *scene = work->scene;
    exi_vec3 from = above(scene, a, a->centre, 0), to = above(scene, b, b->centre, 0);
    work->rays++;
    if (!exi_occluded(work->tracer, from, exi_sub(to, from), 1))
        return true;
    exi_vec3 up_a = exi_side_normal(scene, a->element.side);
    exi_vec3 up_b = exi_side_normal(scene, b->element.side);
    exi_vec3 top = exi_add_scaled(exi_lerp(from, to, 0.5f), exi_lerp(up_a, up_b, 0.5f),
                                  ARCH * exi_distance(from, to));
    work->rays += 2;
    return !exi_occluded(work->tracer, from, exi_sub(top, from), 1) &&
           !exi_occluded(work->tracer, to, exi_sub(top, to), 1);
}

static int larger_first(const void *a, const void *b)
{
    const exi_element *first = &((const exi_shard *)a)->element;
    const exi_element *second = &((const exi_shard *)b)->element;
    if (first->area != second->area)
        return first->area > second->area ? -1 : 1;
    return (first->node > second->node) - (first->node < second->node);
}

static uint32_t nearest_group(const exi_shard *shard, const exi_shard *const *seeds, uint32_t count)
{
    uint32_t nearest = 0;
    for (uint32_t g = 1; g < count; g++)
        if (exi_distance(shard->centre, seeds[g]->centre) <
            exi_distance(shard->centre, seeds[nearest]->centre))
            nearest = g;
    return nearest;
}

/* The largest shard that fits no group starts one. When no more may start, the last takes what is
 * left, which is mostly hidden. Returns the number of groups. */
static uint32_t assign_groups(exi_workpiece *work, exi_shard *shards, size_t count, uint32_t most)
{
    const exi_shard *seeds[MOST_GROUPS];
    uint32_t groups = 0;
    float area = 0;
    for (size_t i = 0; i < count; i++)
        area += shards[i].element.area;
    for (size_t i = 0; i < count; i++) {
        exi_shard *shard = &shards[i];
        if (groups > 0 && shard->element.area < NEGLIGIBLE_AREA * area) {
            shard->group = nearest_group(shard, seeds, groups);
            continue;
        }
        shard->covered = count > 1 && most > 1 &&
                         cover_over(work, shard, shard->centre, sqrtf(area)) != EXI_NONE;
        uint32_t group = 0;
        while (group < groups && group + 1 < most && !lie_open(work, shard, seeds[group]))
            group++;
        if (group == groups)
            seeds[groups++] = shard;
        shard->group = group;
    }
    return groups;
}

bool exi_workpiece_group(exi_workpiece *work, size_t first, uint32_t most)
{
    exi_shard *shards = &work->shards[first];
    const size_t count = work->shard_count - first;
    if (!exi_reserve(&work->elements, &work->element_room, work->element_count + count,
                     sizeof *work->elements))
        return false;
    qsort(shards, count, sizeof *shards, larger_first);
    uint32_t groups = assign_groups(work, shards, count, most < MOST_GROUPS ? most : MOST_GROUPS);
    for (uint32_t group = 0; group < groups; group++, work->patch_count++) {
        for (size_t i = 0; i < count; i++) {
            if (shards[i].group != group)
                continue;
            work->nodes[shards[i].element.node] =
                (exi_patch_node){.link = EXI_PATCH_LEAF + work->patch_count};
            work->elements[work->element_count++] = shards[i].element;
        }
    }
    work->shard_count = first;
    return true;
}
