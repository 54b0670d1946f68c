/* Calling Assimp so that it sees only the bytes that it is given. Needs EXI_HAVE_ASSIMP. */
#ifndef EXI_IO_ASSIMP_LIBRARY_H
#define EXI_IO_ASSIMP_LIBRARY_H

#include "base/error.h"
#include "io/support/bytes.h"

#include <assimp/cimport.h>
#include <assimp/scene.h>

/* Imports the file at `path` from its content, checks its indices, and cuts its polygons into
 * triangles. The caller releases the scene, which is NULL after a failure. Collada's nodes get
 * their names, or `by_id` their ids. */
const struct aiScene *exi_assimp_import(const char *path, exi_span content, bool by_id,
                                        exi_error *error);

#endif
