#include "io/assimp/assimp.h"

#ifdef EXI_HAVE_ASSIMP
#include "base/memory.h"
#include "io/assimp/library.h"
#include "io/gltf/write/compose.h"
#include "io/support/limits.h"
#include "io/support/unicode.h"

#include <string.h>
#include <strings.h>

_Static_assert(sizeof(struct aiVector3D) == sizeof(exi_vec3), "Assimp must be built with floats");

typedef struct converter {
    exi_assimp_source source;
    uint32_t *materials; /* for each of Assimp's, its index; EXI_NONE until a mesh needs it */
    const struct aiNode **queue;
    size_t queued, room;
    uint64_t triangles;
} converter;

/* Assimp believes a PLY header's counts, and never returns from a header without an end. */
static exi_status check_ply(const exi_document *document, exi_error *error)
{
    const char *text = (const char *)document->file.data, *end = strstr(text, "end_header");
    double claimed = 0;
    for (const char *line = text; end && line < end; line += strspn(line, "\r\n \t")) {
        if (strncmp(line, "element", strlen("element")) == 0) {
            const char *name = line + strlen("element");
            name += strspn(name, " \t");
            claimed += (double)strtoull(name + strcspn(name, " \t\r\n"), NULL, 10);
        }
        line += strcspn(line, "\r\n");
    }
    if (!end)
        return exi_fail_at(error, EXI_ERROR_INPUT, document->path, 0, "it has no end_header line");
    if (2 * claimed > (double)(document->file.size - (size_t)(end - text)))
        return exi_fail_at(error, EXI_ERROR_INPUT, document->path, 0,
                           "the file is too short for the %.0f elements that its header claims",
                           claimed);
    return EXI_OK;
}

static double setting(const struct aiScene *scene, const char *key, double fallback)
{
    const struct aiMetadata *all = scene->mMetaData;
    for (unsigned i = 0; all && i < all->mNumProperties; i++) {
        const void *value = all->mValues[i].mData;
        if (strcmp(all->mKeys[i].data, key) != 0)
            continue;
        if (all->mValues[i].mType == AI_INT32)
            return *(const int32_t *)value;
        if (all->mValues[i].mType == AI_FLOAT)
            return *(const float *)value;
        if (all->mValues[i].mType == AI_DOUBLE)
            return *(const double *)value;
    }
    return fallback;
}

/* An FBX file names its axes, and its unit in centimetres. Some versions of Assimp put these into
 * the root's matrix and some do not, so this one replaces it. */
static struct aiMatrix4x4 fbx_frame(const struct aiScene *scene)
{
    static const char *const axes[][2] = {
        {"CoordAxis", "CoordAxisSign"}, {"UpAxis", "UpAxisSign"}, {"FrontAxis", "FrontAxisSign"}};
    const double centimetres = setting(scene, "UnitScaleFactor", 1);
    const float unit = (float)(centimetres > 0 ? centimetres : 1) / 100;
    float rows[4][4] = {[3][3] = 1};
    unsigned taken = 0;
    for (int row = 0; row < 3; row++) {
        const int axis = (int)fmin(fmax(setting(scene, axes[row][0], row), 0), 2);
        rows[row][axis] = setting(scene, axes[row][1], 1) < 0 ? -unit : unit;
        taken |= 1u << axis;
    }
    if (taken != 7)
        return (struct aiMatrix4x4){.a1 = unit, .b2 = unit, .c3 = unit, .d4 = 1};
    struct aiMatrix4x4 frame;
    memcpy(&frame, rows, sizeof frame);
    return frame;
}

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

static void put_mesh(converter *in, const struct aiMesh *mesh, json_t *node)
{
    const size_t count = mesh->mNumVertices;
    exi_weld_key *corners = exi_alloc(mesh->mNumFaces, 3 * sizeof *corners);
    exi_vec2 *uvs = exi_alloc(count, 2 * sizeof *uvs);
    exi_vec3 *colors = exi_alloc(count, sizeof *colors);
    exi_vertex_arrays arrays = {.positions = (const exi_vec3 *)mesh->mVertices,
                                .normals = (const exi_vec3 *)mesh->mNormals};
    in->source.builder.failed |= !corners || !uvs || !colors;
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
        in->source.builder.failed = true;
    else if (triangles > 0)
        exi_compose_primitive(&in->source.builder, node, &arrays, corners, triangles,
                              in->materials[mesh->mMaterialIndex]);
    free(corners);
    free(uvs);
    free(colors);
}

static exi_status add_meshes(converter *in, const struct aiNode *from, json_t *node)
{
    exi_status status = EXI_OK;
    for (unsigned i = 0; i < from->mNumMeshes && status == EXI_OK; i++) {
        if (from->mMeshes[i] >= in->source.scene->mNumMeshes)
            continue;
        const struct aiMesh *mesh = in->source.scene->mMeshes[from->mMeshes[i]];
        uint32_t *material = &in->materials[mesh->mMaterialIndex];
        if (*material == EXI_NONE)
            status = exi_assimp_material(&in->source, mesh->mMaterialIndex,
                                         mesh->mColors[0] != NULL, material);
        if (status == EXI_OK)
            put_mesh(in, mesh, node);
    }
    return status;
}

static bool enqueue(converter *in, const struct aiNode *node)
{
    if (!exi_reserve(&in->queue, &in->room, in->queued + 1, sizeof(void *)))
        return false;
    in->queue[in->queued++] = node;
    for (unsigned i = 0; i < node->mNumMeshes; i++)
        if (node->mMeshes[i] < in->source.scene->mNumMeshes)
            in->triangles += in->source.scene->mMeshes[node->mMeshes[i]]->mNumFaces;
    return true;
}

/* Nodes are numbered breadth first, so each one's children follow those of the one before. */
static exi_status add_nodes(converter *in, bool is_fbx)
{
    exi_builder *builder = &in->source.builder;
    const struct aiScene *scene = in->source.scene;
    const char *path = in->source.document->path;
    builder->failed |= !enqueue(in, scene->mRootNode);
    for (size_t i = 0; i < in->queued; i++)
        for (unsigned k = 0; k < in->queue[i]->mNumChildren; k++)
            builder->failed |= !enqueue(in, in->queue[i]->mChildren[k]);
    if (in->triangles > EXI_MAX_TRIANGLES || in->queued > EXI_MAX_NODES)
        return exi_fail_at(in->source.job->error, EXI_ERROR_LIMIT, path, 0,
                           "a scene holds at most %d triangles and %d nodes", EXI_MAX_TRIANGLES,
                           EXI_MAX_NODES);
    exi_status status = EXI_OK;
    for (size_t i = 0, child = 1; i < in->queued && status == EXI_OK && !builder->failed; i++) {
        const struct aiNode *from = in->queue[i];
        json_t *node = i ? json_pack("{so}", "name", exi_json_text(from->mName.data))
                         : exi_compose_node(builder, exi_path_name(path));
        if (i > 0)
            exi_builder_append(builder, builder->json, "nodes", node);
        if (builder->failed)
            break;
        struct aiMatrix4x4 matrix = i == 0 && is_fbx ? fbx_frame(scene) : from->mTransformation;
        aiTransposeMatrix4(&matrix);
        float columns[16];
        memcpy(columns, &matrix, sizeof columns);
        exi_builder_set(builder, node, "matrix", exi_json_floats(columns, 16));
        for (unsigned k = 0; k < from->mNumChildren; k++)
            exi_builder_append(builder, node, "children", json_integer((json_int_t)child++));
        status = add_meshes(in, from, node);
    }
    return status;
}

static uint32_t *unset_indices(size_t count)
{
    uint32_t *indices = exi_alloc(count, sizeof *indices);
    for (size_t i = 0; indices && i < count; i++)
        indices[i] = EXI_NONE;
    return indices;
}

static exi_status convert(converter *in, bool is_fbx)
{
    exi_assimp_source *source = &in->source;
    const struct aiScene *scene = source->scene;
    const char *path = source->document->path;
    if (scene->mNumLights > 0)
        exi_job_warn(source->job,
                     "%s: its lamps have no physical units and are left out; a scene file can "
                     "add lamps",
                     path);
    in->materials = unset_indices(scene->mNumMaterials);
    source->textures = unset_indices(scene->mNumTextures);
    if (!in->materials || !source->textures)
        return exi_fail_memory(source->job->error);
    const exi_status status = add_nodes(in, is_fbx);
    if (status == EXI_OK && !exi_compose_end(&source->builder, source->document))
        return exi_fail_memory(source->job->error);
    return status;
}

exi_status exi_assimp_read(exi_document *document, exi_job *job)
{
    const char *extension = strrchr(document->path, '.');
    const bool is_ply = strcasecmp(extension, ".ply") == 0;
    exi_status status = is_ply ? check_ply(document, job->error) : EXI_OK;
    if (status != EXI_OK)
        return status;
    if (strcasecmp(extension, ".dae") == 0 && !exi_unicode_convert(&document->file))
        return exi_fail_memory(job->error);
    converter in = {.source = {.scene = exi_assimp_import(
                                   document->path, exi_bytes_span(&document->file), job->error),
                               .document = document,
                               .job = job,
                               .plain = is_ply || strcasecmp(extension, ".stl") == 0}};
    exi_bytes_free(&document->file);
    if (!in.source.scene)
        return EXI_ERROR_INPUT;
    exi_compose_begin(&in.source.builder);
    status = convert(&in, strcasecmp(extension, ".fbx") == 0);
    exi_builder_free(&in.source.builder);
    aiReleaseImport(in.source.scene);
    free(in.source.textures);
    free(in.materials);
    free(in.queue);
    return status;
}
#else
exi_status exi_assimp_read(exi_document *document, exi_job *job)
{
    return exi_fail_at(job->error, EXI_ERROR_UNSUPPORTED, document->path, 0,
                       "this format needs Assimp, which this build of Exitance lacks");
}
#endif
