#include "base/memory.h"

#ifdef EXI_HAVE_ASSIMP
#include "io/assimp/source.h"
#include "io/gltf/write/compose.h"

#include <string.h>

_Static_assert(sizeof(struct aiVector3D) == sizeof(exi_vec3), "Assimp must be built with floats");

/* Returns the number of triangles; points and lines are left out. */
static uint32_t list_corners(const struct aiMesh *mesh, exi_weld_key *corners)
{
    uint32_t count = 0;
    for (unsigned f = 0; f < mesh->mNumFaces; f++) {
        for (unsigned k = 0; mesh->mFaces[f].mNumIndices == 3 && k < 3; k++) {
            const uint32_t vertex = mesh->mFaces[f].mIndices[k];
            corners[count++] = (exi_weld_key){{vertex, vertex, vertex}};
        }
    }
    return count / 3;
}

/* Most formats give each corner a vertex of its own. Those that agree in everything become one:
 * vertices are numbered by three floats at a time, and the numbers are then joined. */
static bool join_vertices(const exi_vertex_arrays *arrays, uint32_t count, exi_weld_key *corners,
                          uint32_t corner_count)
{
    const struct {
        const void *values;
        size_t size;
    } parts[] = {{arrays->positions, sizeof(exi_vec3)},
                 {arrays->normals, sizeof(exi_vec3)},
                 {arrays->colors, sizeof(exi_vec3)},
                 {arrays->uvs[0], sizeof(exi_vec2)},
                 {arrays->uvs[1], sizeof(exi_vec2)}};
    exi_weld_key *keys = exi_alloc_zero(count, sizeof *keys);
    uint32_t *own = exi_alloc_zero(count, sizeof *own), *all = exi_alloc_zero(count, sizeof *all);
    bool done = keys && own && all;
    uint32_t distinct;
    for (size_t p = 0; done && p < sizeof parts / sizeof *parts; p++) {
        if (!parts[p].values)
            continue;
        memset(keys, 0, count * sizeof *keys);
        for (size_t i = 0; i < count; i++)
            memcpy(&keys[i], (const char *)parts[p].values + i * parts[p].size, parts[p].size);
        done = exi_weld(keys, count, own, &distinct);
        for (size_t i = 0; i < count; i++)
            keys[i] = (exi_weld_key){{all[i], own[i]}};
        done = done && exi_weld(keys, count, all, &distinct);
    }
    for (uint32_t i = count; done && i-- > 0;)
        own[all[i]] = i;
    for (uint32_t i = 0; done && i < corner_count; i++) {
        const uint32_t first = own[all[corners[i].part[0]]];
        corners[i] = (exi_weld_key){{first, first, first}};
    }
    free(keys);
    free(own);
    free(all);
    return done;
}

static void put_mesh(exi_assimp_source *source, const struct aiMesh *mesh, json_t *node)
{
    const size_t count = mesh->mNumVertices;
    exi_weld_key *corners = exi_alloc(mesh->mNumFaces, 3 * sizeof *corners);
    exi_vec2 *uvs = exi_alloc(count, 2 * sizeof *uvs);
    exi_vec3 *colors = exi_alloc(count, sizeof *colors);
    exi_vertex_arrays arrays = {.positions = (const exi_vec3 *)mesh->mVertices,
                                .normals = (const exi_vec3 *)mesh->mNormals};
    source->builder.failed |= !corners || !uvs || !colors;
    for (size_t set = 0; uvs && set < 2 && mesh->mTextureCoords[set]; set++) {
        const struct aiVector3D *from = mesh->mTextureCoords[set];
        for (size_t i = 0; i < count; i++)
            uvs[set * count + i] = (exi_vec2){from[i].x, 1 - from[i].y};
        arrays.uvs[set] = uvs + set * count;
    }
    for (size_t i = 0; colors && mesh->mColors[0] && i < count; i++) {
        const struct aiColor4D *color = &mesh->mColors[0][i];
        colors[i] = exi_v3(exi_srgb_to_linear(color->r), exi_srgb_to_linear(color->g),
                           exi_srgb_to_linear(color->b));
        arrays.colors = colors;
    }
    const uint32_t triangles = corners ? list_corners(mesh, corners) : 0;
    if (triangles > 0 && !join_vertices(&arrays, mesh->mNumVertices, corners, 3 * triangles))
        source->builder.failed = true;
    else if (triangles > 0)
        exi_compose_primitive(&source->builder, node, &arrays, corners, triangles,
                              source->materials[mesh->mMaterialIndex]);
    free(corners);
    free(uvs);
    free(colors);
}

exi_status exi_assimp_meshes(exi_assimp_source *source, const struct aiNode *from, json_t *node)
{
    exi_status status = EXI_OK;
    for (unsigned i = 0; i < from->mNumMeshes && status == EXI_OK; i++) {
        if (from->mMeshes[i] >= source->scene->mNumMeshes)
            continue;
        const struct aiMesh *mesh = source->scene->mMeshes[from->mMeshes[i]];
        uint32_t *material = &source->materials[mesh->mMaterialIndex];
        if (*material == EXI_NONE)
            status = exi_assimp_material(source, mesh->mMaterialIndex, mesh->mColors[0] != NULL,
                                         material);
        if (status == EXI_OK)
            put_mesh(source, mesh, node);
    }
    return status;
}
#endif
