/* What a point on a surface looks like. */
#include "engine/scene/surface.h"

#include "engine/texture/pattern.h"

static exi_vec3 interpolate(const exi_vec3 *values, const exi_triangle *triangle, exi_vec2 at)
{
    const uint32_t *v = triangle->vertex;
    return exi_barycentric(values[v[0]], values[v[1]], values[v[2]], at.x, at.y);
}

exi_vec2 exi_scene_uv(const exi_scene *scene, uint32_t uv_set, uint32_t triangle, exi_vec2 at)
{
    const exi_vec2 *uvs = scene->uvs[uv_set];
    const uint32_t *v = scene->triangles[triangle].vertex;
    return uvs ? exi_barycentric_2d((exi_vec2[3]){uvs[v[0]], uvs[v[1]], uvs[v[2]]}, at)
               : (exi_vec2){0, 0};
}

void exi_spot_read(const exi_scene *scene, const exi_spot *spot, const exi_texture *texture,
                   bool color, float value[4])
{
    const bool present = texture->image != EXI_NONE;
    value[0] = value[1] = value[2] = value[3] = present ? 0 : 1;
    if (!present)
        return;
    const exi_image *image = &scene->images[texture->image];
    const exi_vec2 uv = exi_scene_uv(scene, texture->uv_set, spot->triangle, spot->at);
    if (!spot->filtering) {
        exi_texture_add(texture, image, uv, color, 1, value);
        return;
    }
    exi_vec2 axes[2];
    for (int i = 0; i < 2; i++) {
        const exi_vec2 at = {spot->at.x + spot->axes[i].x, spot->at.y + spot->axes[i].y};
        const exi_vec2 end = exi_scene_uv(scene, texture->uv_set, spot->triangle, at);
        axes[i] = (exi_vec2){end.x - uv.x, end.y - uv.y};
    }
    exi_texture_filtered(spot->filtering, texture, image, uv, axes, color, value);
}

static exi_vec3 textured(const exi_scene *scene, const exi_spot *spot, const float color[3],
                         const exi_texture *texture)
{
    if (texture->image == EXI_NONE)
        return exi_load3(color);
    float value[4];
    exi_spot_read(scene, spot, texture, true, value);
    return exi_mul(exi_load3(color), exi_load3(value));
}

exi_vec2 exi_scene_locate(const exi_scene *scene, uint32_t triangle, exi_vec3 point)
{
    const exi_facet *facet = &scene->facets[triangle];
    exi_vec3 origin = exi_scene_corner(scene, triangle, 0), way = exi_sub(point, origin);
    exi_vec3 first = exi_sub(exi_scene_corner(scene, triangle, 1), origin);
    exi_vec3 second = exi_sub(exi_scene_corner(scene, triangle, 2), origin);
    return (exi_vec2){exi_dot(exi_cross(way, second), facet->normal) / (2 * facet->area),
                      exi_dot(exi_cross(first, way), facet->normal) / (2 * facet->area)};
}

exi_vec3 exi_scene_normal(const exi_scene *scene, uint32_t triangle, exi_vec2 at)
{
    /* A normal this close to the surface's plane, or a missing one, says nothing useful. */
    const float least_cosine = 0.05f;
    exi_vec3 flat = scene->facets[triangle].normal;
    exi_vec3 smooth = exi_normalize(interpolate(scene->normals, &scene->triangles[triangle], at));
    float cosine = exi_dot(smooth, flat);
    if (fabsf(cosine) < least_cosine)
        return flat;
    return cosine > 0 ? smooth : exi_scale(smooth, -1);
}

static float pattern_share(const exi_scene *scene, const exi_spot *spot, const exi_material *m)
{
    const exi_vec3 local = exi_scene_point(scene, spot->triangle, spot->at);
    double point[3];
    for (int axis = 0; axis < 3; axis++)
        point[axis] = (scene->origin[axis] + exi_axis(local, axis)) / m->pattern_size;
    return exi_pattern_share(m->pattern, point);
}

exi_vec3 exi_spot_albedo(const exi_scene *scene, const exi_spot *spot)
{
    const exi_material *m = exi_scene_material(scene, spot->triangle);
    exi_vec3 albedo = textured(scene, spot, m->base_color, &m->base_color_texture);
    if (m->pattern != EXI_PATTERN_NONE)
        albedo = exi_lerp(albedo, exi_load3(m->pattern_color), pattern_share(scene, spot, m));
    if (scene->colors)
        albedo = exi_mul(albedo,
                         interpolate(scene->colors, &scene->triangles[spot->triangle], spot->at));
    return exi_min3(exi_max3(albedo, exi_v3(0, 0, 0)), exi_v3(1, 1, 1));
}

exi_vec3 exi_scene_albedo(const exi_scene *scene, uint32_t triangle, exi_vec2 at)
{
    return exi_spot_albedo(scene, &(exi_spot){.triangle = triangle, .at = at});
}

exi_vec3 exi_spot_emission(const exi_scene *scene, const exi_spot *spot, bool back)
{
    const exi_material *m = exi_scene_material(scene, spot->triangle);
    if ((back && !m->double_sided) || exi_sum(exi_load3(m->emission)) == 0)
        return exi_v3(0, 0, 0);
    return exi_max3(textured(scene, spot, m->emission, &m->emission_texture), exi_v3(0, 0, 0));
}

exi_vec3 exi_scene_emission(const exi_scene *scene, uint32_t side, exi_vec2 at)
{
    return exi_spot_emission(scene, &(exi_spot){.triangle = side / 2, .at = at}, side % 2);
}

exi_spot exi_spot_seen(const exi_scene *scene, const exi_filtering *filtering, uint32_t triangle,
                       exi_vec2 at, exi_vec3 ray, float width)
{
    /* Keeps the ellipse finite at the horizon. */
    const float least_cosine = 0.01f;
    exi_spot spot = {.triangle = triangle, .at = at, .filtering = filtering};
    if (!filtering)
        return spot;
    const exi_vec3 normal = scene->facets[triangle].normal;
    exi_vec3 across = exi_normalize(exi_cross(ray, normal)), along = exi_cross(normal, across);
    if (exi_dot(across, across) == 0)
        exi_frame(normal, &across, &along);
    const exi_vec3 corner = exi_scene_corner(scene, triangle, 0);
    const float length = width / exi_max(fabsf(exi_dot(ray, normal)), least_cosine);
    spot.axes[0] = exi_scene_locate(scene, triangle, exi_add_scaled(corner, along, length));
    spot.axes[1] = exi_scene_locate(scene, triangle, exi_add_scaled(corner, across, width));
    return spot;
}
