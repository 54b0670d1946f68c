#include "engine/factors/pieces.h"

#include "base/memory.h"
#include "engine/scene/overlaps.h"

enum {
    MOST_CORNERS = 8, /* of a triangle that is cut three times, with room for rounding */
    MOST_DEPTH = 1024
};

/* Less than these shares of a triangle, and of a patch, are left over by rounding alone. */
static const double SLIVER = 1e-6, LEAST_SHOWN = 1e-4;

typedef struct polygon {
    uint32_t count;
    exi_vec2 corner[MOST_CORNERS];
} polygon;

typedef struct cutting {
    exi_pieces *pieces;
    size_t count, room;
} cutting;

/* Positive where the corners run anticlockwise. */
static double twice_area(exi_vec2 a, exi_vec2 b, exi_vec2 c)
{
    return ((double)b.x - a.x) * ((double)c.y - a.y) - ((double)b.y - a.y) * ((double)c.x - a.x);
}

static double share_of(const exi_patch_triangle *piece)
{
    return fabs(twice_area(piece->corner[0], piece->corner[1], piece->corner[2]));
}

static exi_vec2 middle_of(const exi_patch_triangle *piece)
{
    return exi_barycentric_2d(piece->corner, (exi_vec2){1.0f / 3, 1.0f / 3});
}

static exi_patch_triangle blade_of(uint32_t side, const exi_vec2 *corner, uint32_t last)
{
    return (exi_patch_triangle){side, {corner[0], corner[last - 1], corner[last]}};
}

/* The part to the left of the line from a to b. */
static polygon clip(const polygon *whole, exi_vec2 a, exi_vec2 b)
{
    polygon part = {0};
    for (uint32_t i = 0; i < whole->count && part.count + 2 <= MOST_CORNERS; i++) {
        const exi_vec2 p = whole->corner[i], q = whole->corner[(i + 1) % whole->count];
        const double from = twice_area(a, b, p), to = twice_area(a, b, q);
        if (from > 0)
            part.corner[part.count++] = p;
        if ((from > 0) == (to > 0))
            continue;
        const float t = (float)(from / (from - to));
        part.corner[part.count++] = (exi_vec2){p.x + t * (q.x - p.x), p.y + t * (q.y - p.y)};
    }
    return part;
}

/* Whether a triangle hides some of a piece. If so, sets what lies beyond each of its edges. */
static bool subtract(const exi_scene *scene, const exi_patch_triangle *piece, uint32_t triangle,
                     polygon beyond[3])
{
    exi_vec2 c[3];
    for (int i = 0; i < 3; i++)
        c[i] = exi_scene_locate(scene, piece->side / 2, exi_scene_corner(scene, triangle, i));
    const int turn = twice_area(c[0], c[1], c[2]) > 0 ? 1 : 2;
    polygon within = {3, {piece->corner[0], piece->corner[1], piece->corner[2]}};
    for (int i = 0; i < 3; i++) {
        beyond[i] = clip(&within, c[(i + turn) % 3], c[i]);
        within = clip(&within, c[i], c[(i + turn) % 3]);
    }
    for (uint32_t last = 2; last < within.count; last++) {
        const exi_patch_triangle shared = blade_of(piece->side, within.corner, last);
        uint32_t side = piece->side;
        exi_vec2 at = middle_of(&shared);
        if (share_of(&shared) > SLIVER && exi_move_to_shown_side(scene, &side, &at) &&
            side / 2 == triangle)
            return true;
    }
    return false;
}

static bool find_cover(const exi_scene *scene, const exi_patch_triangle *piece, polygon beyond[3])
{
    const uint32_t own = piece->side / 2;
    exi_box_search search = {&scene->overlaps, exi_triangle_box(scene, own), 1, EXI_USUAL_VISITS};
    exi_vec3 low = search.box.high, high = search.box.low;
    for (int i = 0; i < 3; i++) {
        low = exi_min3(low, exi_scene_point(scene, own, piece->corner[i]));
        high = exi_max3(high, exi_scene_point(scene, own, piece->corner[i]));
    }
    const exi_vec3 out = exi_scale(exi_v3(1, 1, 1), scene->facets[own].offset);
    search.box = (exi_box){exi_sub(low, out), exi_add(high, out)};
    for (uint32_t other; exi_box_search_next(&search, &other);)
        if (other != own && subtract(scene, piece, other, beyond))
            return true;
    return false;
}

/* Adds what shows of a piece. Returns false if memory ran out. */
static bool add_shown(cutting *c, exi_patch_triangle piece, uint32_t depth)
{
    const exi_scene *scene = c->pieces->scene;
    polygon beyond[3];
    if (exi_side_may_be_hidden(scene, piece.side)) {
        if (depth > 0 && share_of(&piece) <= SLIVER)
            return true;
        if (depth < MOST_DEPTH && find_cover(scene, &piece, beyond)) {
            for (const polygon *part = beyond; part < beyond + 3; part++)
                for (uint32_t last = 2; last < part->count; last++)
                    if (!add_shown(c, blade_of(piece.side, part->corner, last), depth + 1))
                        return false;
            return true;
        }
        if (exi_side_is_hidden(scene, piece.side, middle_of(&piece)))
            return true;
    }
    if (c->count == UINT32_MAX ||
        !exi_reserve(&c->pieces->pieces, &c->room, c->count + 1, sizeof piece))
        return false;
    c->pieces->pieces[c->count++] = piece;
    return true;
}

static bool cut_patch(cutting *c, uint32_t patch)
{
    const exi_patches *patches = c->pieces->patches;
    for (uint32_t e = patches->first_element[patch]; e < patches->first_element[patch + 1]; e++) {
        const exi_element *element = &patches->elements[e];
        for (uint32_t last = 2; last < element->corner_count; last++)
            if (!add_shown(
                    c, blade_of(element->side, &patches->corners[element->first_corner], last), 0))
                return false;
    }
    c->pieces->first[patch + 1] = (uint32_t)c->count;
    return true;
}

static void measure_patch(exi_pieces *pieces, uint32_t patch)
{
    const uint32_t first = pieces->first[patch], end = pieces->first[patch + 1];
    const double whole = pieces->patches->area[patch];
    for (uint32_t k = first; k < end; k++) {
        const exi_patch_triangle *piece = &pieces->pieces[k];
        const double share =
            share_of(piece) * (pieces->scene->facets[piece->side / 2].area / whole);
        pieces->before[k + 1] = pieces->before[k] + (isfinite(share) ? share : 0);
    }
    const double shown = pieces->before[end] - pieces->before[first];
    pieces->area[patch] = shown < LEAST_SHOWN ? 0 : shown > 1 - LEAST_SHOWN ? whole : shown * whole;
}

exi_status exi_pieces_cut(const exi_scene *scene, const exi_patches *patches, exi_job *job,
                          exi_pieces *pieces)
{
    *pieces =
        (exi_pieces){scene, patches, exi_alloc_zero((size_t)patches->count + 1, sizeof(uint32_t)),
                     .area = exi_alloc(patches->count, sizeof(double))};
    cutting c = {.pieces = pieces};
    bool done = pieces->first && pieces->area;
    for (uint32_t patch = 0; done && patch < patches->count; patch++)
        done = cut_patch(&c, patch);
    pieces->before = done ? exi_alloc_zero(c.count + 1, sizeof(double)) : NULL;
    if (!pieces->before)
        return exi_fail_memory(job->error);
    for (uint32_t patch = 0; patch < patches->count; patch++)
        measure_patch(pieces, patch);
    return EXI_OK;
}

void exi_pieces_free(exi_pieces *pieces)
{
    free(pieces->first);
    free(pieces->area);
    free(pieces->pieces);
    free(pieces->before);
    *pieces = (exi_pieces){0};
}

static exi_patch_point spot_at(const exi_scene *scene, uint32_t side, exi_vec2 at)
{
    const exi_vec3 normal = exi_side_normal(scene, side);
    const exi_vec3 point = exi_scene_point(scene, side / 2, at);
    return (exi_patch_point){
        exi_add_scaled(point, normal, scene->facets[side / 2].offset), normal, {side, at}};
}

exi_patch_point exi_pieces_at(const exi_pieces *pieces, uint32_t patch, double along, float across)
{
    const uint32_t first = pieces->first[patch];
    float probability;
    const exi_patch_triangle *piece = &pieces->pieces[exi_pick(
        pieces->before, first, pieces->first[patch + 1] - first, &along, &probability)];
    const exi_vec2 inside = exi_sample_triangle((exi_vec2){(float)along, across});
    return spot_at(pieces->scene, piece->side, exi_barycentric_2d(piece->corner, inside));
}

exi_patch_point exi_pieces_spot(const exi_pieces *pieces, uint32_t patch, uint32_t index,
                                uint32_t count, uint64_t seed)
{
    const uint32_t golden = 0x9e3779b9u;
    return exi_pieces_at(pieces, patch, (index + (double)exi_fraction((uint32_t)seed)) / count,
                         exi_fraction((uint32_t)(seed >> 32) + index * golden));
}

exi_vec3 exi_pieces_centroid(const exi_pieces *pieces, uint32_t patch)
{
    const uint32_t first = pieces->first[patch], end = pieces->first[patch + 1];
    exi_vec3 mean = {0, 0, 0};
    for (uint32_t k = first; k < end; k++) {
        const exi_patch_triangle *piece = &pieces->pieces[k];
        const double so_far = pieces->before[k + 1] - pieces->before[first];
        const double share = so_far > 0 ? (pieces->before[k + 1] - pieces->before[k]) / so_far : 1;
        mean = exi_lerp(mean, exi_scene_point(pieces->scene, piece->side / 2, middle_of(piece)),
                        (float)share);
    }
    return mean;
}

exi_patch_point exi_pieces_middle(const exi_pieces *pieces, uint32_t patch)
{
    /* A quadrilateral's centroid lies on the edge between its triangles, give or take rounding. */
    const float slack = 1e-4f;
    const exi_scene *scene = pieces->scene;
    const exi_vec3 centroid = exi_pieces_centroid(pieces, patch);
    exi_surface_point best = {0};
    float least = INFINITY;
    for (uint32_t k = pieces->first[patch]; k < pieces->first[patch + 1]; k++) {
        const exi_patch_triangle *piece = &pieces->pieces[k];
        exi_vec2 at = exi_scene_locate(scene, piece->side / 2, centroid);
        if (!(at.x > -slack && at.y > -slack && at.x + at.y < 1 + slack) ||
            exi_patch_at(pieces->patches, piece->side, at) != patch)
            at = middle_of(piece);
        const float distance = exi_distance(exi_scene_point(scene, piece->side / 2, at), centroid);
        if (!(distance >= least)) {
            least = distance;
            best = (exi_surface_point){piece->side, at};
        }
    }
    return spot_at(scene, best.side, best.at);
}

void exi_pieces_bundle(const exi_pieces *pieces, uint32_t patch, uint32_t first, uint32_t count,
                       uint64_t seed, exi_bundle *bundle)
{
    const uint32_t step = 1u << 28; /* the phases form a rank-1 lattice */
    for (int i = 0; i < EXI_LANES; i++) {
        const exi_patch_point spot =
            exi_pieces_spot(pieces, patch, first + (uint32_t)i, count, seed);
        exi_set_lane(&bundle->position, i, spot.position);
        exi_set_lane(&bundle->normal, i, spot.normal);
        exi_set_lane(&bundle->plane, i, spot.normal);
        bundle->live[i] = 1;
        bundle->phase_x[i] = (uint32_t)i * 5 * step;
        bundle->phase_y[i] = (uint32_t)i * 3 * step;
    }
}
