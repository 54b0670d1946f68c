/* Evenly spread points on a patch. */
#include "engine/patch/patches.h"

/* Points keep this share of the way to the middle away from an element's rim, where a wall may
 * stand and rounding could put them behind it. */
static const float RIM = 2e-3f;

static float twice_area(exi_vec2 a, exi_vec2 b, exi_vec2 c)
{
    return fabsf((b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x));
}

/* Sweeps a fan from the first corner: x picks the angle by area, and y the distance. */
static exi_vec2 point_in_polygon(const exi_vec2 *corner, uint32_t count, exi_vec2 square)
{
    float total = 0;
    exi_vec2 middle = {0, 0};
    for (uint32_t i = 0; i < count; i++) {
        total += i >= 2 ? twice_area(corner[0], corner[i - 1], corner[i]) : 0;
        middle.x += corner[i].x / (float)count;
        middle.y += corner[i].y / (float)count;
    }
    float left = square.x * total, area = twice_area(corner[0], corner[1], corner[2]);
    uint32_t last = 2;
    for (; last + 1 < count && left >= area; last++) {
        left -= area;
        area = twice_area(corner[0], corner[last], corner[last + 1]);
    }
    float across = area > 0 ? exi_min(left / area, 1) : 0, out = sqrtf(square.y);
    exi_vec2 at = exi_barycentric_2d((exi_vec2[3]){corner[0], corner[last - 1], corner[last]},
                                     (exi_vec2){out * (1 - across), out * across});
    return (exi_vec2){at.x + RIM * (middle.x - at.x), at.y + RIM * (middle.y - at.y)};
}

void exi_patch_sample(const exi_scene *scene, const exi_patches *patches, uint32_t patch,
                      uint64_t key, exi_bundle *bundle, exi_surface_point points[EXI_LANES])
{
    /* Places and phases are two projections of one rank-1 lattice. */
    const uint32_t step = 1u << 28, place_y = 7 * step, phase_x = 5 * step, phase_y = 3 * step;
    const exi_element *element = &patches->elements[patches->first_element[patch]];
    const exi_element *last = &patches->elements[patches->first_element[patch + 1] - 1];
    const double shift = exi_fraction((uint32_t)key);
    double before = 0;
    for (int i = 0; i < EXI_LANES; i++) {
        double target = (i + shift) / EXI_LANES * patches->area[patch];
        for (; element < last && target >= before + element->area; element++)
            before += element->area;
        exi_vec2 square = {(float)((target - before) / element->area),
                           exi_fraction((uint32_t)(key >> 32) + (uint32_t)i * place_y)};
        exi_vec2 at = point_in_polygon(&patches->corners[element->first_corner],
                                       element->corner_count, square);
        const uint32_t triangle = element->side / 2;
        exi_vec3 normal = exi_side_normal(scene, element->side);
        exi_set_lane(&bundle->position, i,
                     exi_add_scaled(exi_scene_point(scene, triangle, at), normal,
                                    scene->facets[triangle].offset));
        exi_set_lane(&bundle->normal, i, normal);
        exi_set_lane(&bundle->plane, i, normal);
        bundle->live[i] = 1;
        bundle->phase_x[i] = (uint32_t)i * phase_x;
        bundle->phase_y[i] = (uint32_t)i * phase_y;
        points[i] = (exi_surface_point){element->side, at};
    }
}
