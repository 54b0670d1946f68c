#include "io/scene/units.h"

#include "base/memory.h"
#include "engine/scene/object_list.h"
#include "io/gltf/nodes.h"
#include "io/gltf/write/builder.h"

/* Land can be many kilometres wide, but next to nothing that is built is this many metres in all
 * three directions; a room 2.2 m high is, in centimetres. Nor is a whole scene this small. */
static const float UNLIKELY_THICKNESS = 200, UNLIKELY_SPECK = 0.01f;

/* In millimetres, that room is over this. */
static const float MILLIMETRE_THICKNESS = 1500;

/* Vertices that may be off by this share of the scene's diagonal give faces that visibly tilt. */
static const float COARSE_SHARE = 1e-3f;

/* Where a length lies below each member of a list. */
static const struct {
    const char *list, *path[3];
} LENGTHS[] = {{"lights", {"range"}},
               {"lights", {"extras", "radius"}},
               {"nodes", {"extras", "radius"}},
               {"cameras", {"perspective", "znear"}},
               {"cameras", {"perspective", "zfar"}},
               {"cameras", {"orthographic", "znear"}},
               {"cameras", {"orthographic", "zfar"}},
               {"cameras", {"orthographic", "xmag"}},
               {"cameras", {"orthographic", "ymag"}},
               {"cameras", {"extras", "aperture"}},
               {"cameras", {"extras", "focus"}},
               {"materials", {"extensions", "KHR_materials_volume", "attenuationDistance"}}};

static void scale_length(exi_builder *builder, json_t *object, const char *const path[3],
                         float scale)
{
    size_t last = 0;
    for (; last < 2 && path[last + 1]; last++)
        object = json_object_get(object, path[last]);
    const json_t *length = json_object_get(object, path[last]);
    if (json_is_number(length) && isfinite(json_number_value(length) * scale))
        exi_builder_set(builder, object, path[last], json_real(json_number_value(length) * scale));
}

exi_status exi_document_scale(exi_document *document, float scale, exi_error *error)
{
    exi_reader reader = {document, error, EXI_OK};
    exi_builder builder = {.json = document->json};
    for (size_t k = 0; k < sizeof LENGTHS / sizeof *LENGTHS; k++) {
        for (uint32_t i = 0; i < exi_reader_count(&reader, LENGTHS[k].list); i++) {
            const exi_item item = exi_reader_item(&reader, LENGTHS[k].list, i);
            /* Another node's "radius" is somebody else's. */
            if (LENGTHS[k].list[0] != 'n' || exi_item_extension(item, "KHR_lights_punctual").json)
                scale_length(&builder, item.json, LENGTHS[k].path, scale);
        }
    }
    const exi_item scene = exi_default_scene(&reader);
    json_t *roots = exi_item_array(scene, "nodes");
    if (json_array_size(roots) > 0 && reader.status == EXI_OK) {
        const json_int_t holder = exi_builder_append(
            &builder, builder.json, "nodes",
            json_pack("{s[fff] sO}", "scale", scale, scale, scale, "children", roots));
        exi_builder_set(&builder, scene.json, "nodes", json_pack("[I]", holder));
    }
    if (builder.failed)
        exi_reader_fail_memory(&reader);
    return reader.status;
}

exi_status exi_check_precision(const exi_scene *scene, exi_job *job)
{
    double *shares = exi_alloc_zero(scene->object_count, sizeof *shares), worst = 0;
    if (!shares)
        return exi_fail_memory(job->error);
    for (uint32_t i = 0; i < scene->object_count; i++) {
        if (scene->objects[i].rounding > COARSE_SHARE * scene->extent)
            shares[i] = scene->objects[i].rounding;
        worst = fmax(worst, shares[i]);
    }
    if (worst > 0)
        exi_job_warn(job,
                     "%s: the vertices of %s lie so far from their origin that they are good only "
                     "to %.2g m; put the origin near the model, and the distance in its transform",
                     scene->name, exi_list_objects(scene, shares).names, worst);
    free(shares);
    return EXI_OK;
}

void exi_check_units(const exi_scene *scene, exi_job *job)
{
    const exi_vec3 size = exi_sub(scene->high, scene->low);
    const float thickness = exi_min(size.x, exi_min(size.y, size.z));
    const bool millimetres = thickness > MILLIMETRE_THICKNESS;
    if (thickness > UNLIKELY_THICKNESS)
        exi_job_warn(job,
                     "%s: the scene measures %.0f x %.0f x %.0f m; if it was modelled in %s, use "
                     "--scale %s, and if not, --scale 1",
                     scene->name, size.x, size.y, size.z,
                     millimetres ? "millimetres" : "centimetres", millimetres ? "0.001" : "0.01");
    else if (exi_largest(size) < UNLIKELY_SPECK)
        exi_job_warn(job,
                     "%s: the scene is only %.2g mm across; if its unit is not the metre, give "
                     "--scale, and if it is, --scale 1",
                     scene->name, 1000 * exi_largest(size));
}
