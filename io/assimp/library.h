/* Calling Assimp so that it sees only the bytes that it is given. Needs EXI_HAVE_ASSIMP. */
#ifndef EXI_IO_ASSIMP_LIBRARY_H
#define EXI_IO_ASSIMP_LIBRARY_H

#include "base/error.h"
#include "io/bytes.h"

#include <assimp/cimport.h>
#include <assimp/scene.h>

typedef struct exi_assimp_file {
    const char *name; /* without a folder; NULL ends a list */
    exi_span content;
} exi_assimp_file;

/* Imports the first of the files, with Assimp's post-processing `steps`. The caller releases the
 * scene. After a failure it is NULL, and the error names `path`, which may be NULL. */
const struct aiScene *exi_assimp_import(const exi_assimp_file *files, unsigned steps,
                                        const char *path, exi_error *error);

#endif
