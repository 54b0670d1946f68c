/* Adding a mesh: checking it, and taking it to world space. */
#include "engine/scene/scene.h"

#include "base/error.h"
#include "base/memory.h"

#include <float.h>
#include <string.h>

/* Squared areas of anything larger would overflow a float. */
static const double MAX_COORDINATE = 1e9;

/* A page is at most 2^14 texels wide, so a scale further from 1 than this can have no use. */
static const float MAX_TEXEL_SCALE = 16384;

void exi_mesh_init(exi_mesh *mesh, size_t size)
{
    const exi_mesh defaults = {.material = EXI_NONE,
                               .texel_scale = 1,
                               .transform = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}};
    exi_struct_write(mesh, size, &defaults, sizeof defaults);
}

static exi_status check_mesh(const exi_scene *scene, const exi_mesh *mesh, exi_error *error)
{
    const char *file = scene->name, *name = mesh->name;
    if (scene->committed)
        return exi_fail_at(error, EXI_ERROR_ARGUMENT, file, 0,
                           "mesh \"%s\": the scene is already committed", name);
    if (mesh->triangle_count > EXI_MAX_TRIANGLES - scene->triangle_count ||
        mesh->vertex_count > EXI_MAX_VERTICES - scene->vertex_count)
        return exi_fail_at(error, EXI_ERROR_LIMIT, file, 0,
                           "mesh \"%s\": a scene holds at most %d triangles and %d vertices", name,
                           EXI_MAX_TRIANGLES, EXI_MAX_VERTICES);
    if (mesh->material != EXI_NONE && mesh->material >= scene->material_count)
        return exi_fail_at(error, EXI_ERROR_INPUT, file, 0,
                           "mesh \"%s\": material %u does not exist", name, mesh->material);
    if (!(mesh->texel_scale >= 1 / MAX_TEXEL_SCALE && mesh->texel_scale <= MAX_TEXEL_SCALE))
        return exi_fail_at(error, EXI_ERROR_INPUT, file, 0,
                           "mesh \"%s\": the texel scale must lie between 1/%g and %g", name,
                           MAX_TEXEL_SCALE, MAX_TEXEL_SCALE);
    if ((unsigned)mesh->shadows > EXI_SHADOWS_OFF)
        return exi_fail_at(error, EXI_ERROR_ARGUMENT, file, 0,
                           "mesh \"%s\": its kind of shadows is unknown", name);
    if (mesh->vertex_count && !mesh->positions)
        return exi_fail_at(error, EXI_ERROR_ARGUMENT, file, 0, "mesh \"%s\": no positions", name);
    for (uint32_t i = 0; i < 3 * mesh->triangle_count; i++) {
        uint32_t vertex = mesh->indices ? mesh->indices[i] : i;
        if (vertex >= mesh->vertex_count)
            return exi_fail_at(error, EXI_ERROR_INPUT, file, 0,
                               "mesh \"%s\": triangle %u uses vertex %u, but there are only %u",
                               name, i / 3, vertex, mesh->vertex_count);
    }
    return EXI_OK;
}

/* Extends an attribute that only some meshes have; vertices without it get `blank`. */
static bool append_attribute(void *array, size_t *room, size_t before, size_t count, size_t width,
                             const float *values, float blank)
{
    if (!values && *room == 0)
        return true;
    size_t filled = *room ? before : 0;
    if (!exi_reserve(array, room, before + count + 1, width * sizeof(float)))
        return false;
    float *all;
    memcpy(&all, array, sizeof all);
    for (size_t i = filled * width; i < before * width; i++)
        all[i] = blank;
    for (size_t i = 0; i < count * width; i++)
        all[before * width + i] = values && isfinite(values[i]) ? values[i] : blank;
    return true;
}

static bool make_room(exi_scene *scene, const exi_mesh *mesh)
{
    size_t before = scene->vertex_count, count = mesh->vertex_count;
    size_t triangles = (size_t)scene->triangle_count + mesh->triangle_count;
    for (int set = 0; set < 2; set++)
        if (!append_attribute(&scene->uvs[set], &scene->building.uv_room[set], before, count, 2,
                              mesh->uvs[set], 0))
            return false;
    return append_attribute(&scene->colors, &scene->building.color_room, before, count, 3,
                            mesh->colors, 1) &&
           exi_reserve(&scene->building.positions, &scene->building.position_room, before + count,
                       sizeof *scene->building.positions) &&
           exi_reserve(&scene->normals, &scene->building.normal_room, before + count,
                       sizeof *scene->normals) &&
           exi_reserve(&scene->triangles, &scene->building.triangle_room, triangles,
                       sizeof *scene->triangles) &&
           exi_reserve(&scene->faces, &scene->building.face_room, triangles,
                       sizeof *scene->faces) &&
           exi_reserve(&scene->objects, &scene->building.object_room, scene->object_count + 1,
                       sizeof *scene->objects);
}

/* The cofactor matrix carries normals even where the transform flattens the mesh. Returns the
 * determinant. */
static double cofactors(const double m[16], double cofactor[3][3])
{
    for (size_t column = 0; column < 3; column++) {
        const double *a = &m[4 * ((column + 1) % 3)], *b = &m[4 * ((column + 2) % 3)];
        for (int row = 0; row < 3; row++)
            cofactor[column][row] =
                a[(row + 1) % 3] * b[(row + 2) % 3] - a[(row + 2) % 3] * b[(row + 1) % 3];
    }
    return m[0] * cofactor[0][0] + m[1] * cofactor[0][1] + m[2] * cofactor[0][2];
}

static exi_vec3 transform_normal(double cofactor[3][3], bool mirrored, const float *normal)
{
    double n[3];
    for (int row = 0; row < 3; row++)
        n[row] = cofactor[0][row] * normal[0] + cofactor[1][row] * normal[1] +
                 cofactor[2][row] * normal[2];
    double length = sqrt(n[0] * n[0] + n[1] * n[1] + n[2] * n[2]);
    if (!(length > 0 && isfinite(length)))
        return exi_v3(0, 0, 0);
    if (mirrored)
        length = -length;
    return exi_v3((float)(n[0] / length), (float)(n[1] / length), (float)(n[2] / length));
}

static exi_status place_vertices(exi_scene *scene, const exi_mesh *mesh, bool *mirrored,
                                 exi_error *error)
{
    const double *m = mesh->transform;
    double cofactor[3][3];
    *mirrored = (cofactors(m, cofactor) < 0) != mesh->flipped;
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        const float *p = &mesh->positions[3 * i];
        double *world = scene->building.positions[scene->vertex_count + i];
        for (int row = 0; row < 3; row++) {
            world[row] = m[row] * p[0] + m[4 + row] * p[1] + m[8 + row] * p[2] + m[12 + row];
            if (!(fabs(world[row]) <= MAX_COORDINATE))
                return exi_fail_at(error, EXI_ERROR_INPUT, scene->name, 0,
                                   "mesh \"%s\": vertex %zu is not a finite point within %g m of "
                                   "the origin",
                                   mesh->name, i, MAX_COORDINATE);
        }
        scene->normals[scene->vertex_count + i] =
            mesh->normals ? transform_normal(cofactor, *mirrored, &mesh->normals[3 * i])
                          : exi_v3(0, 0, 0);
    }
    return EXI_OK;
}

/* Vertices are floats, and so are good to a unit in the last place of their distance from the
 * mesh's own origin. A transform is exact however far it moves them. The commit allows for the
 * mesh's size. */
static float find_rounding(const exi_mesh *mesh)
{
    double far = 0;
    for (int row = 0; row < 3; row++) {
        double sum = 0;
        for (size_t i = 0; i < 3 * (size_t)mesh->vertex_count; i++)
            sum += mesh->transform[4 * (i % 3) + (size_t)row] * mesh->positions[i];
        far = fmax(far, fabs(sum) / fmax(mesh->vertex_count, 1));
    }
    return (float)(1.5 * FLT_EPSILON * far);
}

static void place_triangles(exi_scene *scene, const exi_mesh *mesh, bool mirrored)
{
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        exi_triangle *triangle = &scene->triangles[scene->triangle_count + t];
        triangle->object = scene->object_count;
        for (uint32_t corner = 0; corner < 3; corner++) {
            uint32_t at = 3 * t + (mirrored ? (3 - corner) % 3 : corner);
            triangle->vertex[corner] =
                scene->vertex_count + (mesh->indices ? mesh->indices[at] : at);
        }
        scene->faces[scene->triangle_count + t] =
            mesh->faces ? mesh->faces[t] : scene->triangle_count + t;
    }
}

static bool copy_name_and_uvs(const exi_mesh *mesh, exi_object *object)
{
    const size_t bytes = strlen(mesh->name) + 1, name_slots = bytes / sizeof(exi_vec2) + 1;
    const size_t count = mesh->lightmap_uvs ? mesh->vertex_count : 0;
    exi_vec2 *block = exi_alloc(name_slots + count, sizeof *block);
    if (!block)
        return false;
    object->name = memcpy(block, mesh->name, bytes);
    if (mesh->lightmap_uvs)
        object->lightmap_uvs =
            memcpy(block + name_slots, mesh->lightmap_uvs, count * sizeof *block);
    return true;
}

exi_status exi_scene_add_mesh(exi_scene *scene, const exi_mesh *mesh, exi_error *error)
{
    exi_mesh ours;
    exi_mesh_init(&ours, sizeof ours);
    exi_struct_read(&ours, sizeof ours, mesh);
    if (!ours.name)
        ours.name = "";
    exi_status status = check_mesh(scene, &ours, error);
    if (status != EXI_OK)
        return status;
    if (!make_room(scene, &ours))
        return exi_fail_memory(error);

    exi_object object = {.material = ours.material,
                         .first_triangle = scene->triangle_count,
                         .triangle_count = ours.triangle_count,
                         .first_vertex = scene->vertex_count,
                         .vertex_count = ours.vertex_count,
                         .flipped = ours.flipped,
                         .shadows_only = ours.shadows_only,
                         .rounding = find_rounding(&ours),
                         .shadows = ours.shadows,
                         .placement = ours.placement,
                         .shape = ours.shape,
                         .lod_group = ours.lod_group,
                         .lod_level = ours.lod_level,
                         .texel_scale = ours.texel_scale};
    status = place_vertices(scene, &ours, &object.mirrored, error);
    if (status != EXI_OK)
        return status;
    place_triangles(scene, &ours, object.mirrored);
    if (!copy_name_and_uvs(&ours, &object))
        return exi_fail_memory(error);
    scene->objects[scene->object_count++] = object;
    scene->vertex_count += ours.vertex_count;
    scene->triangle_count += ours.triangle_count;
    return EXI_OK;
}
