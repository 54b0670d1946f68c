#include "io/gltf/write/compose_nodes.h"

#include "io/gltf/profiles.h"
#include "io/gltf/write/compose_transform.h"

#include <string.h>

/* A node that looks along its -Z, with the given unit vectors as forward and up. */
static json_t *add_aimed_node(exi_builder *builder, json_t *parent, const char *name,
                              const double at[3], exi_vec3 forward, exi_vec3 up)
{
    const exi_vec3 right = exi_cross(forward, up);
    json_t *node =
        parent ? exi_compose_child(builder, parent, name) : exi_compose_node(builder, name);
    exi_builder_set(builder, node, "matrix",
                    json_pack("[fffi fffi fffi fffi]", right.x, right.y, right.z, 0, up.x, up.y,
                              up.z, 0, -forward.x, -forward.y, -forward.z, 0, at[0], at[1], at[2],
                              1));
    return node;
}

static json_t *describe_lamp(exi_builder *builder, const exi_lamp *lamp)
{
    static const char *const types[] = {
        [EXI_LAMP_POINT] = "point", [EXI_LAMP_SPOT] = "spot", [EXI_LAMP_SUN] = "directional"};
    const float *rgb = lamp->intensity;
    const double intensity = exi_largest(exi_load3(rgb)), unit = intensity > 0 ? intensity : 1;
    json_t *light = json_pack("{ss s[fff] sf}", "type", types[lamp->kind], "color", rgb[0] / unit,
                              rgb[1] / unit, rgb[2] / unit, "intensity", intensity);
    if (lamp->kind != EXI_LAMP_SUN && lamp->range > 0 && isfinite(lamp->range))
        exi_builder_set(builder, light, "range", json_real(lamp->range));
    if (lamp->kind == EXI_LAMP_SPOT) {
        /* glTF's cones stop at a right angle, and the inner one must be the narrower. */
        const double outer = fmin(lamp->outer_angle, EXI_PI / 2);
        const double inner = fminf(lamp->inner_angle, nextafterf((float)outer, 0));
        exi_builder_set(builder, light, "spot",
                        json_pack("{sf sf}", "innerConeAngle", inner, "outerConeAngle", outer));
    }
    if (lamp->radius > 0)
        exi_compose_extra(builder, light, "radius", json_real(lamp->radius));
    if (lamp->angle > 0)
        exi_compose_extra(builder, light, "angle", json_real(fmin(lamp->angle / EXI_DEGREE, 180)));
    if (lamp->profile)
        exi_profile_embed(builder, light, lamp->profile);
    return light;
}

void exi_compose_lamp(exi_builder *builder, json_t *parent, const exi_lamp *lamp)
{
    static const char name[] = "KHR_lights_punctual";
    if (!exi_json_find(builder->json, "extensions", name, NULL))
        exi_builder_extend(builder, builder->json, name, json_object());
    const json_int_t index =
        exi_builder_append(builder, exi_json_find(builder->json, "extensions", name, NULL),
                           "lights", describe_lamp(builder, lamp));
    const exi_vec3 forward = lamp->kind == EXI_LAMP_POINT && !lamp->profile
                                 ? exi_v3(0, -1, 0)
                                 : exi_normalize(exi_direction(lamp->direction));
    exi_vec3 up, across;
    exi_frame(forward, &up, &across);
    if (lamp->profile)
        up = exi_direction(lamp->up);
    json_t *node = add_aimed_node(builder, parent, lamp->name, lamp->position, forward, up);
    exi_builder_extend(builder, node, name, json_pack("{sI}", "light", index));
    if (lamp->group && strcmp(lamp->group, lamp->name ? lamp->name : "") != 0)
        exi_compose_extra(builder, node, "light_group", exi_json_text(lamp->group));
}

void exi_compose_camera(exi_builder *builder, json_t *parent, const exi_camera *camera, double near,
                        double far)
{
    const char *type = camera->orthographic ? "orthographic" : "perspective";
    json_t *lens = json_pack("{sf sf}", "znear", near, "zfar", far);
    if (camera->orthographic) {
        const double half = camera->height / 2, aspect = camera->aspect > 0 ? camera->aspect : 1;
        exi_builder_set(builder, lens, "xmag", json_real(half * aspect));
        exi_builder_set(builder, lens, "ymag", json_real(half));
    } else {
        exi_builder_set(builder, lens, "yfov", json_real(camera->fov_y));
        if (camera->aspect > 0)
            exi_builder_set(builder, lens, "aspectRatio", json_real(camera->aspect));
    }
    json_t *node = add_aimed_node(builder, parent, camera->name, camera->position,
                                  exi_direction(camera->forward), exi_direction(camera->up));
    json_t *entry = json_pack("{ss so}", "type", type, type, lens);
    if (camera->aperture > 0) {
        exi_compose_extra(builder, entry, "aperture", json_real(camera->aperture));
        exi_compose_extra(builder, entry, "focus", json_real(camera->focus));
    }
    exi_builder_set_index(builder, node, "camera",
                          exi_builder_append(builder, builder->json, "cameras", entry));
}
