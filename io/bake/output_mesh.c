/* The lightmapped meshes, for a program that writes its own files. */
#include "base/memory.h"
#include "engine/bake/result.h"
#include "io/gltf/write/indexed.h"

static bool index_object(const exi_bake *bake, const exi_object *object, exi_output_mesh *mesh)
{
    const uint32_t *first = &bake->atlas.faces.first[exi_side(object->first_triangle, false)];
    const uint32_t count = first[exi_side(object->triangle_count, false)] - first[0];
    uint64_t *faces = exi_alloc(count, sizeof *faces);
    uint32_t *corners = exi_alloc(object->triangle_count, 3 * sizeof *corners);
    for (uint32_t i = 0; faces && i < count; i++)
        faces[i] = first[0] + i;
    for (uint32_t i = 0; corners && i < 3 * object->triangle_count; i++)
        corners[i] = bake->scene->triangles[object->first_triangle + i / 3]
                         .vertex[object->mirrored ? (3 - i % 3) % 3 : i % 3] -
                     object->first_vertex;
    const exi_mesh_form form = {
        object, exi_atlas_instance(&bake->atlas, (uint32_t)(object - bake->scene->objects)),
        corners, object->mirrored, false};
    const bool ok = faces && corners && exi_index_faces(&bake->atlas, &form, faces, count, mesh);
    free(faces);
    free(corners);
    return ok;
}

exi_status exi_bake_get_mesh(const exi_bake *bake, uint32_t mesh, exi_output_mesh **output,
                             exi_error *error)
{
    if (!bake || !output)
        return exi_fail(error, EXI_ERROR_ARGUMENT,
                        "getting a mesh needs a bake and a place for it");
    *output = NULL;
    if (mesh >= bake->scene->object_count)
        return exi_fail_at(error, EXI_ERROR_ARGUMENT, bake->scene->name, 0,
                           "there is no mesh %u, only %u of them", mesh, bake->scene->object_count);
    exi_output_mesh *made = exi_alloc_zero(1, sizeof *made);
    if (!made || !index_object(bake, &bake->scene->objects[mesh], made)) {
        exi_output_mesh_free(made);
        return exi_fail_memory(error);
    }
    *output = made;
    return EXI_OK;
}

void exi_output_mesh_free(exi_output_mesh *output)
{
    if (output)
        exi_indexed_free(output);
    free(output);
}
