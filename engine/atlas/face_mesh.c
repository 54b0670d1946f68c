#include "engine/atlas/face_mesh.h"

#include "base/memory.h"

#include <float.h>
#include <string.h>

/* Whether a corner can use the scene's own vertex. */
static bool is_original(const exi_face *face, int corner)
{
    return face->side % 2 == 0 && exi_whole_corner(face->corner[corner]) >= 0;
}

static void add_face(const exi_scene *scene, const exi_face *face, bool shares, exi_scene *mesh)
{
    const uint32_t source = face->side / 2;
    exi_triangle *triangle = &mesh->triangles[mesh->triangle_count];
    exi_facet *facet = &mesh->facets[mesh->triangle_count++];
    *facet = scene->facets[source];
    facet->normal = exi_side_normal(scene, face->side);
    if (facet->area > 0)
        facet->area = exi_max(facet->area * exi_face_share(face), FLT_MIN);
    triangle->object = scene->triangles[source].object;
    for (int corner = 0; corner < 3; corner++) {
        const exi_vec2 at = face->corner[corner];
        if (shares && is_original(face, corner)) {
            triangle->vertex[corner] = scene->triangles[source].vertex[exi_whole_corner(at)];
            continue;
        }
        const uint32_t vertex = triangle->vertex[corner] = mesh->vertex_count++;
        mesh->positions[vertex] = exi_face_corner(scene, face, corner);
        mesh->normals[vertex] =
            exi_scale(exi_scene_normal(scene, source, at), face->side % 2 ? -1.0f : 1.0f);
    }
}

static bool allocate(const exi_scene *scene, size_t vertices, uint32_t faces, exi_scene *mesh)
{
    *mesh = *scene;
    mesh->uvs[0] = mesh->uvs[1] = NULL;
    mesh->colors = NULL;
    mesh->faces = NULL;
    mesh->triangle_count = mesh->vertex_count = 0;
    mesh->positions = exi_alloc(vertices, sizeof *mesh->positions);
    mesh->normals = exi_alloc(vertices, sizeof *mesh->normals);
    mesh->triangles = exi_alloc(faces, sizeof *mesh->triangles);
    mesh->facets = exi_alloc(faces, sizeof *mesh->facets);
    return mesh->positions && mesh->normals && mesh->triangles && mesh->facets;
}

bool exi_face_mesh_make(const exi_scene *scene, const exi_faces *faces, exi_scene *mesh)
{
    size_t vertices = scene->vertex_count;
    for (uint32_t face = 0; face < faces->count; face++)
        for (int corner = 0; corner < 3; corner++)
            vertices += !is_original(&faces->items[face], corner);
    if (!allocate(scene, vertices, faces->count, mesh))
        return false;
    mesh->vertex_count = scene->vertex_count;
    memcpy(mesh->positions, scene->positions, scene->vertex_count * sizeof *mesh->positions);
    memcpy(mesh->normals, scene->normals, scene->vertex_count * sizeof *mesh->normals);
    for (uint32_t face = 0; face < faces->count; face++)
        add_face(scene, &faces->items[face], true, mesh);
    return true;
}

bool exi_face_mesh_of_part(const exi_scene *scene, const exi_face *faces, uint32_t count,
                           exi_scene *mesh)
{
    if (!allocate(scene, 3 * (size_t)count, count, mesh))
        return false;
    for (uint32_t face = 0; face < count; face++)
        add_face(scene, &faces[face], false, mesh);
    return true;
}

void exi_face_mesh_free(exi_scene *mesh)
{
    free(mesh->positions);
    free(mesh->normals);
    free(mesh->triangles);
    free(mesh->facets);
    *mesh = (exi_scene){0};
}
