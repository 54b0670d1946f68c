#include "engine/factors/pieces.h"

#include "base/memory.h"

static double twice_area(const exi_vec2 *c)
{
    return fabs(((double)c[1].x - c[0].x) * ((double)c[2].y - c[0].y) -
                ((double)c[1].y - c[0].y) * ((double)c[2].x - c[0].x));
}

static void cut_patch(exi_pieces *pieces, uint32_t patch)
{
    const exi_patches *patches = pieces->patches;
    uint32_t at = pieces->first[patch];
    for (uint32_t e = patches->first_element[patch]; e < patches->first_element[patch + 1]; e++) {
        const exi_element *element = &patches->elements[e];
        const exi_vec2 *corner = &patches->corners[element->first_corner];
        const double scale = pieces->scene->facets[element->side / 2].area / patches->area[patch];
        for (uint32_t k = 2; k < element->corner_count; k++, at++) {
            pieces->pieces[at] =
                (exi_patch_triangle){element->side, {corner[0], corner[k - 1], corner[k]}};
            const double share = twice_area(pieces->pieces[at].corner) * scale;
            pieces->before[at + 1] = pieces->before[at] + (isfinite(share) ? share : 0);
        }
    }
    pieces->first[patch + 1] = at;
}

exi_status exi_pieces_cut(const exi_scene *scene, const exi_patches *patches, exi_job *job,
                          exi_pieces *pieces)
{
    size_t count = 0;
    for (uint32_t e = 0; e < patches->element_count; e++)
        count += patches->elements[e].corner_count - 2;
    *pieces = (exi_pieces){
        scene, patches, exi_alloc_zero((size_t)patches->count + 1, sizeof(uint32_t)),
        exi_alloc(count, sizeof(exi_patch_triangle)), exi_alloc_zero(count + 1, sizeof(double))};
    if (!pieces->first || !pieces->pieces || !pieces->before)
        return exi_fail_memory(job->error);
    for (uint32_t patch = 0; patch < patches->count; patch++)
        cut_patch(pieces, patch);
    return EXI_OK;
}

void exi_pieces_free(exi_pieces *pieces)
{
    free(pieces->first);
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

static exi_vec2 middle_of(const exi_patch_triangle *piece)
{
    return exi_barycentric_2d(piece->corner, (exi_vec2){1.0f / 3, 1.0f / 3});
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
