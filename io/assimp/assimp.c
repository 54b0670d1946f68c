#include "io/assimp/assimp.h"

#ifdef EXI_HAVE_ASSIMP
#include "base/memory.h"
#include "io/assimp/source.h"
#include "io/gltf/write/compose.h"
#include "io/gltf/write/compose_transform.h"
#include "io/support/limits.h"
#include "io/support/unicode.h"

#include <assimp/commonMetaData.h>
#include <string.h>
#include <strings.h>

/* The user properties of an FBX node that are taken as extras. */
static const char *const EXTRAS[] = {"texel_scale", "shadows_only", "flipped", "exclude",
                                     "cast_shadows"};

/* A node, the same one in the scene that is named by ids, and where ours goes. */
typedef struct visit {
    const struct aiNode *node, *twin;
    json_t *parent;
} visit;

typedef struct converter {
    exi_assimp_source source;
    visit *queue;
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

static const struct aiMetadataEntry *find_entry(const struct aiMetadata *all, const char *key)
{
    for (unsigned i = 0; all && i < all->mNumProperties; i++)
        if (strcmp(all->mKeys[i].data, key) == 0 && all->mValues[i].mData)
            return &all->mValues[i];
    return NULL;
}

static double number_in(const struct aiMetadata *all, const char *key, double fallback)
{
    const struct aiMetadataEntry *entry = find_entry(all, key);
    switch (entry ? entry->mType : AI_AISTRING) {
    case AI_BOOL:
        return *(const bool *)entry->mData;
    case AI_INT32:
        return *(const int32_t *)entry->mData;
    case AI_FLOAT:
        return *(const float *)entry->mData;
    case AI_DOUBLE:
        return *(const double *)entry->mData;
    default:
        return fallback;
    }
}

static const char *text_in(const struct aiMetadata *all, const char *key)
{
    const struct aiMetadataEntry *entry = find_entry(all, key);
    return entry && entry->mType == AI_AISTRING ? ((const struct aiString *)entry->mData)->data
                                                : "";
}

/* An FBX file names its axes, and its unit in centimetres. Some versions of Assimp put these into
 * the root's matrix and some do not, so this one replaces it. */
static struct aiMatrix4x4 fbx_frame(const struct aiScene *scene)
{
    static const char *const axes[][2] = {
        {"CoordAxis", "CoordAxisSign"}, {"UpAxis", "UpAxisSign"}, {"FrontAxis", "FrontAxisSign"}};
    const double centimetres = number_in(scene->mMetaData, "UnitScaleFactor", 1);
    const float unit = (float)(centimetres > 0 ? centimetres : 1) / 100;
    float rows[4][4] = {[3][3] = 1};
    unsigned taken = 0;
    for (int row = 0; row < 3; row++) {
        const int axis = (int)fmin(fmax(number_in(scene->mMetaData, axes[row][0], row), 0), 2);
        rows[row][axis] = number_in(scene->mMetaData, axes[row][1], 1) < 0 ? -unit : unit;
        taken |= 1u << axis;
    }
    if (taken != 7)
        return (struct aiMatrix4x4){.a1 = unit, .b2 = unit, .c3 = unit, .d4 = 1};
    struct aiMatrix4x4 frame;
    memcpy(&frame, rows, sizeof frame);
    return frame;
}

static exi_mat4 widen(struct aiMatrix4x4 matrix)
{
    float rows[16];
    memcpy(rows, &matrix, sizeof rows);
    exi_mat4 wide;
    for (size_t i = 0; i < 16; i++)
        wide.m[i] = rows[4 * (i % 4) + i / 4];
    return wide;
}

/* Assimp spells out an FBX node's pivots as a chain of nodes above it, and makes up names. */
static bool is_made_up(const struct aiNode *node)
{
    return strstr(node->mName.data, "$AssimpFbx$") || strstr(node->mName.data, "$ColladaAutoName$");
}

/* Goes down such a chain to the node itself, and returns the transform of it all. */
static exi_mat4 pass_pivots(const exi_assimp_source *source, visit *at)
{
    const bool is_fbx = source->format == EXI_ASSIMP_FBX;
    exi_mat4 transform =
        widen(is_fbx && !at->parent ? fbx_frame(source->scene) : at->node->mTransformation);
    while (is_fbx && is_made_up(at->node) && at->node->mNumChildren == 1 && !at->node->mNumMeshes) {
        at->twin = at->node = at->node->mChildren[0];
        const exi_mat4 next = widen(at->node->mTransformation);
        transform = exi_mat4_multiply(&transform, &next);
    }
    return transform;
}

static void copy_properties(exi_builder *builder, const struct aiMetadata *from, json_t *node)
{
    for (size_t i = 0; i < sizeof EXTRAS / sizeof *EXTRAS; i++) {
        const double value = number_in(from, EXTRAS[i], NAN);
        if (isfinite(value))
            exi_compose_extra(builder, node, EXTRAS[i], json_real(value));
    }
    if (text_in(from, "light_group")[0])
        exi_compose_extra(builder, node, "light_group",
                          exi_json_text(text_in(from, "light_group")));
}

static exi_status add_node(converter *in, visit at)
{
    exi_assimp_source *source = &in->source;
    exi_builder *builder = &source->builder;
    const char *path = source->document->path;
    const exi_mat4 transform = pass_pivots(source, &at);
    const struct aiNode *from = at.node;
    const char *name = is_made_up(from) ? text_in(from->mMetaData, "Collada_id") : from->mName.data;
    for (size_t i = 0; i < 16; i++)
        if (!isfinite(transform.m[i]))
            return exi_fail_at(source->job->error, EXI_ERROR_INPUT, path, 0,
                               "the transform of \"%s\" is not finite", name);
    for (unsigned i = 0; i < from->mNumMeshes; i++)
        if (from->mMeshes[i] < source->scene->mNumMeshes)
            in->triangles += source->scene->mMeshes[from->mMeshes[i]]->mNumFaces;
    if (in->triangles > EXI_MAX_TRIANGLES || in->queued + from->mNumChildren > EXI_MAX_NODES)
        return exi_fail_at(source->job->error, EXI_ERROR_LIMIT, path, 0,
                           "a scene holds at most %d triangles and %d nodes", EXI_MAX_TRIANGLES,
                           EXI_MAX_NODES);
    json_t *node = at.parent ? exi_compose_child(builder, at.parent, name)
                             : exi_compose_node(builder, exi_path_name(path));
    copy_properties(builder, from->mMetaData, node);
    node = exi_compose_transform(builder, node, &transform);
    exi_assimp_fixtures(source, at.twin->mName.data, name, node);
    if (builder->failed ||
        !exi_reserve(&in->queue, &in->room, in->queued + from->mNumChildren, sizeof *in->queue))
        return exi_fail_memory(source->job->error);
    for (unsigned k = 0; k < from->mNumChildren && k < at.twin->mNumChildren; k++)
        in->queue[in->queued++] = (visit){from->mChildren[k], at.twin->mChildren[k], node};
    return exi_assimp_meshes(source, from, node);
}

static uint32_t *unset_indices(size_t count)
{
    uint32_t *indices = exi_alloc(count, sizeof *indices);
    for (size_t i = 0; indices && i < count; i++)
        indices[i] = EXI_NONE;
    return indices;
}

static exi_status convert(converter *in, const struct aiScene *ids)
{
    exi_assimp_source *source = &in->source;
    const struct aiScene *scene = source->scene;
    source->exporter = exi_exporter_named(text_in(scene->mMetaData, AI_METADATA_SOURCE_GENERATOR));
    exi_assimp_list_fixtures(source, ids, exi_bytes_span(&source->document->file));
    exi_bytes_free(&source->document->file);
    source->materials = unset_indices(scene->mNumMaterials);
    source->textures = unset_indices(scene->mNumTextures);
    if (!source->materials || !source->textures)
        return exi_fail_memory(source->job->error);
    exi_status status = add_node(in, (visit){scene->mRootNode, ids->mRootNode, NULL});
    for (size_t i = 0; i < in->queued && status == EXI_OK; i++)
        status = add_node(in, in->queue[i]);
    if (status == EXI_OK && !exi_compose_end(&source->builder, source->document))
        return exi_fail_memory(source->job->error);
    return status;
}

/* Assimp gives a gloss of 0.4 to a Collada shader that has none. So each gets a black one first,
 * which its own then replaces. */
static bool state_default_gloss(exi_bytes *file)
{
    static const char black[] = "<specular><color>0 0 0 1</color></specular>";
    exi_bytes stated = {0};
    const char *text = (const char *)file->data, *copied = text;
    bool ok = true;
    for (const char *tag = strchr(text, '<'); tag && ok; tag = strchr(tag + 1, '<')) {
        if (strncmp(tag, "<phong", 6) != 0 && strncmp(tag, "<blinn", 6) != 0)
            continue;
        const char *end = tag + 6 + strspn(tag + 6, " \t\r\n");
        if (*end != '>')
            continue;
        ok = exi_bytes_append(&stated, copied, (size_t)(end + 1 - copied)) &&
             exi_bytes_append(&stated, black, sizeof black - 1);
        copied = end + 1;
    }
    if (copied == text)
        return true;
    ok = ok && exi_bytes_append(&stated, copied, file->size - (size_t)(copied - text));
    exi_bytes_free(file);
    *file = stated;
    return ok;
}

exi_status exi_assimp_read(exi_document *document, exi_job *job)
{
    const char *path = document->path, *extension = strrchr(path, '.');
    exi_status status =
        strcasecmp(extension, ".ply") == 0 ? check_ply(document, job->error) : EXI_OK;
    if (status != EXI_OK)
        return status;
    const exi_assimp_format format = strcasecmp(extension, ".fbx") == 0   ? EXI_ASSIMP_FBX
                                     : strcasecmp(extension, ".dae") == 0 ? EXI_ASSIMP_COLLADA
                                                                          : EXI_ASSIMP_PLAIN;
    if (format == EXI_ASSIMP_COLLADA &&
        !(exi_unicode_convert(&document->file) && state_default_gloss(&document->file)))
        return exi_fail_memory(job->error);
    const exi_span file = exi_bytes_span(&document->file);
    const struct aiScene *scene = exi_assimp_import(path, file, false, job->error), *ids = scene;
    /* Assimp ties a lamp or a camera to its node by name, and Collada's names may repeat. */
    if (scene && format == EXI_ASSIMP_COLLADA && scene->mNumLights + scene->mNumCameras > 0)
        ids = exi_assimp_import(path, file, true, job->error);
    converter in = {.source = {.scene = scene, .format = format, .document = document, .job = job}};
    exi_compose_begin(&in.source.builder);
    status = ids ? convert(&in, ids) : EXI_ERROR_INPUT;
    exi_builder_free(&in.source.builder);
    if (ids != scene)
        aiReleaseImport(ids);
    aiReleaseImport(scene);
    json_decref(in.source.lamps);
    json_decref(in.source.cameras);
    free(in.source.textures);
    free(in.source.materials);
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
