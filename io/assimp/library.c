#include "base/memory.h"
#include "io/support/file.h"

#ifdef EXI_HAVE_ASSIMP
#include "io/assimp/library.h"

#include <assimp/cfileio.h>
#include <assimp/config.h>
#include <assimp/postprocess.h>
#include <stdio.h>
#include <string.h>

typedef struct only_file {
    char name[16];
    exi_span content;
} only_file;

typedef struct stream {
    struct aiFile calls; /* first, so that Assimp's pointer is ours too */
    exi_span content;
    size_t at;
} stream;

static size_t read_items(struct aiFile *file, char *to, size_t size, size_t count)
{
    stream *s = (stream *)file;
    const size_t left = size ? (s->content.size - s->at) / size : 0;
    count = count < left ? count : left;
    if (count > 0)
        memcpy(to, s->content.data + s->at, count * size);
    s->at += count * size;
    return count;
}

static size_t tell(struct aiFile *file)
{
    return ((stream *)file)->at;
}

static size_t measure(struct aiFile *file)
{
    return ((stream *)file)->content.size;
}

/* Offsets from the end or from here may be negative, and then wrap round. */
static enum aiReturn seek(struct aiFile *file, size_t offset, enum aiOrigin origin)
{
    stream *s = (stream *)file;
    offset += origin == aiOrigin_CUR ? s->at : origin == aiOrigin_END ? s->content.size : 0;
    if (offset > s->content.size)
        return aiReturn_FAILURE;
    s->at = offset;
    return aiReturn_SUCCESS;
}

static struct aiFile *open_stream(struct aiFileIO *system, const char *path, const char *mode)
{
    const only_file *file = (const only_file *)system->UserData;
    const bool granted = strcmp(file->name, exi_path_name(path)) == 0 && mode[0] == 'r';
    stream *s = granted ? exi_alloc(1, sizeof *s) : NULL;
    if (s)
        *s = (stream){
            {.ReadProc = read_items, .TellProc = tell, .FileSizeProc = measure, .SeekProc = seek},
            file->content,
            0};
    return (struct aiFile *)s;
}

static void close_stream(struct aiFileIO *system, struct aiFile *file)
{
    (void)system;
    free(file);
}

/* Assimp's own validation refuses harmless things too, such as an empty mesh. */
static const char *find_fault(const struct aiScene *scene)
{
    bool has_faces = false;
    for (unsigned m = 0; m < scene->mNumMeshes; m++) {
        const struct aiMesh *mesh = scene->mMeshes[m];
        if (mesh->mMaterialIndex >= scene->mNumMaterials)
            return "a mesh names a material that is not there";
        for (unsigned f = 0; mesh->mFaces && f < mesh->mNumFaces; f++) {
            const struct aiFace *face = &mesh->mFaces[f];
            has_faces |= face->mNumIndices >= 3;
            for (unsigned k = 0; k < face->mNumIndices; k++)
                if (!mesh->mVertices || face->mIndices[k] >= mesh->mNumVertices)
                    return "a face names a vertex that is not there";
        }
        if (mesh->mNumFaces > 0 && !mesh->mFaces)
            return "a mesh lacks the faces that it claims";
    }
    return has_faces && scene->mRootNode ? NULL : "the file holds no faces";
}

const struct aiScene *exi_assimp_import(const char *path, exi_span content, bool by_id,
                                        exi_error *error)
{
    only_file file = {.content = content};
    snprintf(file.name, sizeof file.name, "model%s", strrchr(path, '.'));
    struct aiFileIO system = {open_stream, close_stream, (aiUserData)&file};
    const struct aiScene *scene;
    /* Assimp keeps the cause of a failure in one string for the whole process. */
#pragma omp critical(exi_assimp)
    {
        struct aiPropertyStore *settings = aiCreatePropertyStore();
        aiSetImportPropertyInteger(settings, AI_CONFIG_IMPORT_COLLADA_USE_COLLADA_NAMES, !by_id);
        scene = aiImportFileExWithProperties(file.name, 0, &system, settings);
        aiReleasePropertyStore(settings);
        if (!scene)
            exi_fail_at(error, EXI_ERROR_INPUT, path, 0, "cannot be read: %s", aiGetErrorString());
    }
    if (!scene)
        return NULL;
    const char *fault = find_fault(scene);
    if (fault)
        aiReleaseImport(scene);
    /* This releases the scene if it fails. */
    scene = fault ? NULL : aiApplyPostProcessing(scene, aiProcess_Triangulate);
    if (!scene)
        exi_fail_at(error, EXI_ERROR_INPUT, path, 0, "%s",
                    fault ? fault : "its polygons cannot be cut into triangles");
    return scene;
}
#endif
