#include "base/memory.h"
#include "io/file.h"

#ifdef EXI_HAVE_ASSIMP
#include "io/assimp/library.h"

#include <assimp/cfileio.h>
#include <string.h>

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
    const exi_assimp_file *file = (const exi_assimp_file *)system->UserData;
    while (file->name && strcmp(file->name, exi_path_name(path)) != 0)
        file++;
    stream *s = file->name && mode[0] == 'r' ? exi_alloc(1, sizeof *s) : NULL;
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

const struct aiScene *exi_assimp_import(const exi_assimp_file *files, unsigned steps,
                                        const char *path, exi_error *error)
{
    struct aiFileIO system = {open_stream, close_stream, (aiUserData)files};
    const struct aiScene *scene;
    /* Assimp keeps the cause of a failure in one string for the whole process. */
#pragma omp critical(exi_assimp)
    {
        scene = aiImportFileEx(files->name, steps, &system);
        if (!scene)
            exi_fail_at(error, EXI_ERROR_INPUT, path, 0, "cannot be read: %s", aiGetErrorString());
    }
    return scene;
}
#endif
