/* What a point on a surface looks like. */
#include "engine/scene/scene.h"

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

static exi_vec3 textured(const exi_scene *scene, const float color[3], const exi_texture *texture,
                         uint32_t triangle, exi_vec2 at)
{
    if (texture->image == EXI_NONE)
        return exi_load3(color);
    return exi_mul(exi_load3(color),
                   exi_texture_color(texture, &scene->images[texture->image],
                                     exi_scene_uv(scene, texture->uv_set, triangle, at)));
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

exi_vec3 exi_scene_albedo(const exi_scene *scene, uint32_t triangle, exi_vec2 at)
{
    const exi_material *material = exi_scene_material(scene, triangle);
    exi_vec3 albedo =
        textured(scene, material->base_color, &material->base_color_texture, triangle, at);
    if (scene->colors)
        albedo = exi_mul(albedo, interpolate(scene->colors, &scene->triangles[triangle], at));
    return exi_min3(exi_max3(albedo, exi_v3(0, 0, 0)), exi_v3(1, 1, 1));
}

exi_vec3 exi_scene_emission(const exi_scene *scene, uint32_t side, exi_vec2 at)
{
    const exi_material *material = exi_scene_material(scene, side / 2);
    if ((side % 2 && !material->double_sided) || exi_sum(exi_load3(material->emission)) == 0)
        return exi_v3(0, 0, 0);
    return exi_max3(textured(scene, material->emission, &material->emission_texture, side / 2, at),
                    exi_v3(0, 0, 0));
}
