#include "engine/material/relief.h"

/* A bent normal stays at least this far above the triangle's plane. */
static const float LEAST_COSINE = 0.05f;

/* The steps in space that one image width to the right, and one height down, take on a triangle.
 * Returns false if the image is squashed to a line there. */
static bool find_tangents(const exi_scene *scene, const exi_texture *texture, uint32_t triangle,
                          exi_vec3 *right, exi_vec3 *down)
{
    const exi_vec2 corners[3] = {{0, 0}, {1, 0}, {0, 1}};
    exi_vec2 uv[3];
    for (int i = 0; i < 3; i++)
        uv[i] = exi_texture_transform(texture,
                                      exi_scene_uv(scene, texture->uv_set, triangle, corners[i]));
    const exi_vec2 a = {uv[1].x - uv[0].x, uv[1].y - uv[0].y};
    const exi_vec2 b = {uv[2].x - uv[0].x, uv[2].y - uv[0].y};
    const float inverse = 1 / (a.x * b.y - a.y * b.x);
    const exi_vec3 origin = exi_scene_corner(scene, triangle, 0);
    const exi_vec3 first = exi_sub(exi_scene_corner(scene, triangle, 1), origin);
    const exi_vec3 second = exi_sub(exi_scene_corner(scene, triangle, 2), origin);
    *right = exi_add_scaled(exi_scale(first, b.y * inverse), second, -a.y * inverse);
    *down = exi_add_scaled(exi_scale(second, a.x * inverse), first, -b.x * inverse);
    return isfinite(exi_dot(*right, *right) + exi_dot(*down, *down));
}

static exi_vec3 apply_normal_map(const exi_scene *scene, const exi_spot *spot,
                                 const exi_material *m, exi_vec3 normal)
{
    exi_vec3 right, down;
    if (!find_tangents(scene, &m->normal_texture, spot->triangle, &right, &down))
        return normal;
    right = exi_normalize(exi_add_scaled(right, normal, -exi_dot(right, normal)));
    exi_vec3 up = exi_cross(normal, right);
    if (exi_dot(up, down) > 0)
        up = exi_scale(up, -1);
    float value[4];
    exi_spot_read(scene, spot, &m->normal_texture, false, value);
    const exi_vec3 lean = exi_add_scaled(exi_scale(right, 2 * value[0] - 1), up, 2 * value[1] - 1);
    return exi_normalize(
        exi_add_scaled(exi_scale(normal, 2 * value[2] - 1), lean, m->normal_scale));
}

/* The rise in metres over one image width (axis 0) or height, judged across one pixel. */
static float rise(const exi_scene *scene, const exi_spot *spot, const exi_material *m, int axis)
{
    const exi_image *image = &scene->images[m->bump_texture.image];
    const float pixels = (float)(axis ? image->height : image->width);
    float heights[2][4];
    for (int end = 0; end < 2; end++) {
        exi_texture moved = m->bump_texture;
        moved.transform[2 + 3 * axis] += ((float)end - 0.5f) / pixels;
        exi_spot_read(scene, spot, &moved, false, heights[end]);
    }
    return (heights[1][0] - heights[0][0]) * pixels * m->bump_height;
}

static exi_vec3 apply_bump_map(const exi_scene *scene, const exi_spot *spot, const exi_material *m,
                               exi_vec3 normal)
{
    exi_vec3 right, down;
    if (!find_tangents(scene, &m->bump_texture, spot->triangle, &right, &down))
        return normal;
    const exi_vec3 across = exi_cross(down, normal), along = exi_cross(normal, right);
    const exi_vec3 slope =
        exi_add_scaled(exi_scale(across, rise(scene, spot, m, 0)), along, rise(scene, spot, m, 1));
    return exi_normalize(exi_add_scaled(normal, slope, -1 / exi_dot(right, across)));
}

exi_vec3 exi_spot_normal(const exi_scene *scene, const exi_spot *spot)
{
    const exi_material *m = exi_scene_material(scene, spot->triangle);
    const exi_vec3 smooth = exi_scene_normal(scene, spot->triangle, spot->at);
    exi_vec3 bent = smooth;
    if (m->normal_texture.image != EXI_NONE)
        bent = apply_normal_map(scene, spot, m, bent);
    if (m->bump_texture.image != EXI_NONE)
        bent = apply_bump_map(scene, spot, m, bent);
    return exi_dot(bent, scene->facets[spot->triangle].normal) >= LEAST_COSINE ? bent : smooth;
}
