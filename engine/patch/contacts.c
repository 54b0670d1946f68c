/* A floor runs on under boxes and through walls. A patch that held both sides would lose the
 * light of one and give it to the other. So elements are cut where rays that skim them meet
 * another surface, and only those that can see one another form a patch. */
#include "engine/patch/contacts.h"

#include "base/memory.h"
#include "engine/scene/overlaps.h"

enum {
    MOST_CUTS = 24, /* for one patch: a ring of small faces could ask for any number */
    MOST_GROUPS = 8,
    MOST_RAYS = 4 * EXI_MAX_ELEMENT_CORNERS + 1
};

/* Each as a share of the patch's width. */
static const float SMALLEST_TO_CUT = 0.06f;
static const float THINNEST_HALF = 0.004f;
static const float GAP_UNDER_WALLS = 0.01f; /* a wall that ends this far above still counts */

/* A surface this close above an element covers it, as a poster or a ceiling panel does. */
static const float COVER_HEIGHT = 0.25f;

/* Skimming rays stop this share short of the corners, where neighbouring walls meet the element. */
static const float SHORT_OF_CORNER = 0.01f;

/* Covers are looked for this share of the way in from the corners. */
static const float INSIDE_CORNER = 0.1f;

/* Fragments below this share of the set join the nearest group without a ray. */
static const float NEGLIGIBLE_AREA = 1e-5f;

/* The path between two fragments bends this far up from its middle, as a share of its length, to
 * clear a curved surface between them. */
static const float ARCH = 0.25f;

static exi_vec3 above(const exi_scene *scene, const exi_fragment *fragment, exi_vec3 point,
                      float height)
{
    const uint32_t side = fragment->element.side;
    return exi_add_scaled(point, exi_side_normal(scene, side),
                          scene->facets[side / 2].offset + height);
}

/* A fragment's corners, and what the rays that feel round it have met. */
typedef struct probe {
    exi_fragment fragment;
    uint32_t corners;
    float size; /* of the patch */
    exi_vec3 corner[EXI_MAX_ELEMENT_CORNERS];
    exi_vec3 from[MOST_RAYS], way[MOST_RAYS];
    uint64_t blocked;
} probe;

/* Rays skim from the fragment's middle toward each corner. The corner of a room can reach in
 * between those, so more go round the rim. Then the first set is repeated a little higher. Last
 * come those that look up for a cover, from the middle and then from near each corner. */
static void aim_probe(const exi_scene *scene, probe *p)
{
    const size_t n = p->corners;
    const exi_vec3 up = exi_side_normal(scene, p->fragment.element.side);
    const exi_vec3 middle = above(scene, &p->fragment, p->fragment.centre, 0);
    p->from[3 * n] = middle;
    p->way[3 * n] = exi_scale(up, COVER_HEIGHT * p->size);
    for (size_t i = 0; i < n; i++) {
        const exi_vec3 out = exi_sub(p->corner[i], p->fragment.centre);
        const exi_vec3 next = exi_sub(p->corner[(i + 1) % n], p->corner[i]);
        p->from[i] = middle;
        p->way[i] = p->way[2 * n + i] = exi_scale(out, 1 - SHORT_OF_CORNER);
        p->from[n + i] = exi_add(middle, p->way[i]);
        p->way[n + i] = exi_scale(next, 1 - SHORT_OF_CORNER);
        p->from[2 * n + i] = exi_add_scaled(middle, up, GAP_UNDER_WALLS * p->size);
        p->from[3 * n + 1 + i] = exi_add_scaled(middle, out, 1 - INSIDE_CORNER);
        p->way[3 * n + 1 + i] = p->way[3 * n];
    }
}

/* Most of the rays meet nothing, which packets find out sooner. */
static void run_probe(exi_splitter *work, size_t index, float size, probe *p)
{
    p->fragment = work->fragments[index];
    p->corners = p->fragment.element.corner_count;
    p->size = size;
    p->blocked = 0;
    for (uint32_t i = 0; i < p->corners; i++)
        p->corner[i] = exi_scene_point(work->scene, p->fragment.element.side / 2,
                                       work->corners[p->fragment.element.first_corner + i]);
    aim_probe(work->scene, p);
    const uint32_t rays = 4 * p->corners + 1;
    for (uint32_t first = 0; first < rays; first += EXI_LANES) {
        exi_packet packet;
        for (uint32_t lane = 0; lane < EXI_LANES; lane++) {
            const bool used = first + lane < rays;
            exi_set_lane(&packet.origin, (int)lane, p->from[used ? first + lane : 0]);
            exi_set_lane(&packet.direction, (int)lane, p->way[used ? first + lane : 0]);
            packet.reach[lane] = used ? 1 : 0;
        }
        p->blocked |= (uint64_t)exi_occluded_packet(work->tracer, &packet) << first;
    }
    work->rays += rays;
}

static exi_hit trace_again(exi_splitter *work, const probe *p, uint32_t ray)
{
    work->rays++;
    return exi_trace(work->tracer, p->from[ray], p->way[ray], 1);
}

/* Splits the fragment by the first wall in the way of a skimming ray. */
static bool cut_at_wall(exi_splitter *work, size_t index, const probe *p)
{
    const size_t count = work->fragment_count;
    for (uint32_t i = 0; i < 3 * p->corners && work->fragment_count == count; i++) {
        const exi_hit hit =
            p->blocked >> i & 1 ? trace_again(work, p, i) : (exi_hit){.side = EXI_NONE};
        if (hit.side != EXI_NONE &&
            !exi_splitter_split(work, index, exi_add_scaled(p->from[i], p->way[i], hit.t),
                                exi_side_normal(work->scene, hit.side), THINNEST_HALF * p->size))
            return false;
    }
    return true;
}

/* If a fragment's middle is covered and a corner is not, or the reverse, splits it under the edge
 * of the covering triangle that lies between them. */
static bool cut_under_cover(exi_splitter *work, size_t index, const probe *p)
{
    const exi_scene *scene = work->scene;
    const size_t count = work->fragment_count;
    const uint32_t middle = 3 * p->corners;
    const bool middle_covered = p->blocked >> middle & 1;
    const float smallest = SMALLEST_TO_CUT * p->size;
    for (uint32_t ray = middle + 1; ray <= middle + p->corners && work->fragment_count == count;
         ray++) {
        if ((p->blocked >> ray & 1) == middle_covered)
            continue;
        const uint32_t cover = trace_again(work, p, middle_covered ? middle : ray).side;
        if (cover == EXI_NONE || scene->facets[cover / 2].area < smallest * smallest)
            continue;
        for (int edge = 0; edge < 3 && work->fragment_count == count; edge++) {
            const exi_vec3 a = exi_scene_corner(scene, cover / 2, edge);
            const exi_vec3 across = exi_normalize(exi_cross(
                exi_sub(exi_scene_corner(scene, cover / 2, (edge + 1) % 3), a), p->way[middle]));
            if (exi_dot(exi_sub(p->from[ray], a), across) *
                        exi_dot(exi_sub(p->from[middle], a), across) <
                    0 &&
                !exi_splitter_split(work, index, a, across, THINNEST_HALF * p->size))
                return false;
        }
    }
    return true;
}

bool exi_splitter_cut_contacts(exi_splitter *work, size_t first, float size)
{
    const size_t most = work->fragment_count + MOST_CUTS;
    const float smallest = SMALLEST_TO_CUT * size;
    for (size_t i = first; i < work->fragment_count && work->fragment_count < most;) {
        const size_t count = work->fragment_count;
        if (work->fragments[i].element.area > smallest * smallest) {
            probe p;
            run_probe(work, i, size, &p);
            if (!cut_at_wall(work, i, &p) ||
                (work->fragment_count == count && !cut_under_cover(work, i, &p)))
                return false;
        }
        i += work->fragment_count == count; /* a fragment that was cut is tried again */
    }
    return true;
}

/* What faces a back, or is one and faces anything, is most likely inside a solid. */
static void look_up(exi_splitter *work, exi_fragment *fragment, float size)
{
    const exi_hit hit = exi_trace(work->tracer, above(work->scene, fragment, fragment->centre, 0),
                                  exi_side_normal(work->scene, fragment->element.side), INFINITY);
    work->rays++;
    fragment->covered = hit.t < COVER_HEIGHT * size;
    const uint32_t side = fragment->element.side;
    fragment->hidden =
        exi_side_may_be_hidden(work->scene, side) &&
        exi_side_is_hidden(work->scene, side,
                           exi_scene_locate(work->scene, side / 2, fragment->centre));
    fragment->buried = fragment->hidden || (hit.side != EXI_NONE && (hit.side % 2 || side % 2));
}

static bool lie_open(exi_splitter *work, const exi_fragment *a, const exi_fragment *b)
{
    if (a->covered != b->covered || a->hidden != b->hidden)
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

/* Those that are not buried, and then the larger. */
static int greater_first(const void *a, const void *b)
{
    const int buried = ((const exi_fragment *)a)->buried - ((const exi_fragment *)b)->buried;
    if (buried)
        return buried;
    const exi_element *first = &((const exi_fragment *)a)->element;
    const exi_element *second = &((const exi_fragment *)b)->element;
    if (first->area != second->area)
        return first->area > second->area ? -1 : 1;
    return (first->node > second->node) - (first->node < second->node);
}

static uint32_t nearest_group(const exi_fragment *fragment, const exi_fragment *const *seeds,
                              uint32_t count)
{
    uint32_t nearest = 0;
    for (uint32_t g = 1; g < count; g++)
        if (exi_distance(fragment->centre, seeds[g]->centre) <
            exi_distance(fragment->centre, seeds[nearest]->centre))
            nearest = g;
    return nearest;
}

/* The first fragment that fits no group starts one. The last group is kept for what is buried, so
 * that a small lit face is never lost among the insides of walls. Returns the number of groups. */
static uint32_t assign_groups(exi_splitter *work, exi_fragment *fragments, size_t count,
                              uint32_t most)
{
    const exi_fragment *seeds[MOST_GROUPS];
    uint32_t groups = 0;
    float area = 0;
    for (size_t i = 0; i < count; i++)
        area += fragments[i].element.area;
    for (exi_fragment *f = fragments; f < fragments + count; f++) {
        f->covered = f->buried = f->hidden = false;
        if (count > 1 && most > 1 && f->element.area >= NEGLIGIBLE_AREA * area)
            look_up(work, f, sqrtf(area));
    }
    qsort(fragments, count, sizeof *fragments, greater_first);
    for (exi_fragment *f = fragments; f < fragments + count; f++) {
        if (groups > 0 && (most == 1 || f->element.area < NEGLIGIBLE_AREA * area)) {
            f->group = nearest_group(f, seeds, groups);
            continue;
        }
        uint32_t group = 0;
        while (group < groups && group + 1 < most && !lie_open(work, f, seeds[group]))
            group++;
        if (group > 0 && group + 1 == most && !f->buried)
            group = nearest_group(f, seeds, groups);
        if (group == groups)
            seeds[groups++] = f;
        f->group = group;
    }
    return groups;
}

bool exi_splitter_group(exi_splitter *work, size_t first, uint32_t most)
{
    exi_fragment *fragments = &work->fragments[first];
    const size_t count = work->fragment_count - first;
    if (!exi_reserve(&work->elements, &work->element_room, work->element_count + count,
                     sizeof *work->elements))
        return false;
    uint32_t groups =
        assign_groups(work, fragments, count, most < MOST_GROUPS ? most : MOST_GROUPS);
    for (uint32_t group = 0; group < groups; group++, work->patch_count++) {
        for (size_t i = 0; i < count; i++) {
            if (fragments[i].group != group)
                continue;
            work->nodes[fragments[i].element.node] =
                (exi_patch_node){.link = EXI_PATCH_LEAF + work->patch_count};
            work->elements[work->element_count++] = fragments[i].element;
        }
    }
    work->fragment_count = first;
    return true;
}
