/* Evenly spread points on a patch. */
#include "engine/patch/patches.h"

#include <float.h>

/* Points keep this share of the way to the middle away from an element's rim, where a wall may
 * stand and rounding could put them behind it. */
static const float RIM = 2e-3f;

static float twice_area(exi_vec2 a, exi_vec2 b, exi_vec2 c)
{
    return fabsf((b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x));
}

/* An element as a fan from its first corner, with what all its points share. */
typedef struct fan {
    const exi_element *element;
    const exi_vec2 *corner;
    float before[EXI_MAX_ELEMENT_CORNERS]; /* twice the area of the blades up to each corner */
    float whole;                           /* and of them all */
    exi_vec2 middle;
    exi_vec3 normal, origin, along_u, along_v; /* the origin is clear of the surface */
} fan;

static void open_fan(const exi_scene *scene, const exi_patches *patches, const exi_element *element,
                     fan *f)
{
    const uint32_t triangle = element->side / 2, count = element->corner_count;
    const exi_vec2 *corner = &patches->corners[element->first_corner];
    const exi_vec3 origin = exi_scene_corner(scene, triangle, 0);
    exi_vec2 sum = {0, 0};
    f->whole = 0;
    for (uint32_t i = 0; i < count; i++) {
        f->before[i] = f->whole += i >= 2 ? twice_area(corner[0], corner[i - 1], corner[i]) : 0;
        sum = (exi_vec2){sum.x + corner[i].x, sum.y + corner[i].y};
    }
    f->element = element;
    f->corner = corner;
    f->middle = (exi_vec2){sum.x / (float)count, sum.y / (float)count};
    f->normal = exi_side_normal(scene, element->side);
    f->origin = exi_add_scaled(origin, f->normal, scene->facets[triangle].offset);
    f->along_u = exi_sub(exi_scene_corner(scene, triangle, 1), origin);
    f->along_v = exi_sub(exi_scene_corner(scene, triangle, 2), origin);
}

/* x picks the angle by area, and y the distance. */
static exi_vec2 point_in_fan(const fan *f, exi_vec2 square)
{
    const uint32_t count = f->element->corner_count;
    const float target = square.x * f->whole;
    uint32_t last = 2;
    for (uint32_t i = 2; i + 1 < count; i++)
        last += target >= f->before[i];
    const float area = f->before[last] - f->before[last - 1], out = sqrtf(square.y);
    const float across = exi_min((target - f->before[last - 1]) / exi_max(area, FLT_MIN), 1);
    exi_vec2 at =
        exi_barycentric_2d((exi_vec2[3]){f->corner[0], f->corner[last - 1], f->corner[last]},
                           (exi_vec2){out * (1 - across), out * across});
    return (exi_vec2){at.x + RIM * (f->middle.x - at.x), at.y + RIM * (f->middle.y - at.y)};
}

void exi_patch_sample(const exi_scene *scene, const exi_patches *patches, uint32_t patch,
                      uint64_t seed, exi_bundle *bundle, exi_surface_point points[EXI_LANES])
{
    /* Places and phases are two projections of one rank-1 lattice. */
    const uint32_t step = 1u << 28, place_y = 7 * step, phase_x = 5 * step, phase_y = 3 * step;
    const exi_element *element = &patches->elements[patches->first_element[patch]];
    const exi_element *last = &patches->elements[patches->first_element[patch + 1] - 1];
    const double shift = exi_fraction((uint32_t)seed);
    double before = 0;
    fan f = {0};
    open_fan(scene, patches, element, &f);
    bundle->level = exi_scene_level(scene, element->side / 2);
    for (int i = 0; i < EXI_LANES; i++) {
        double target = (i + shift) / EXI_LANES * patches->area[patch];
        for (; element < last && target >= before + element->area; element++)
            before += element->area;
        if (element != f.element)
            open_fan(scene, patches, element, &f);
        const exi_vec2 at = point_in_fan(
            &f, (exi_vec2){(float)(target - before) / element->area,
                           exi_fraction((uint32_t)(seed >> 32) + (uint32_t)i * place_y)});
        exi_set_lane(
            &bundle->position, i,
            exi_add(f.origin, exi_add_scaled(exi_scale(f.along_u, at.x), f.along_v, at.y)));
        exi_set_lane(&bundle->normal, i, f.normal);
        exi_set_lane(&bundle->plane, i, f.normal);
        bundle->live[i] = 1;
        bundle->phase_x[i] = (uint32_t)i * phase_x;
        bundle->phase_y[i] = (uint32_t)i * phase_y;
        points[i] = (exi_surface_point){element->side, at};
    }
}
