/* Bringing a loaded scene's document up to date with the calls of <exitance/edit.h>. */
#ifndef EXI_IO_GLTF_WRITE_EDITS_H
#define EXI_IO_GLTF_WRITE_EDITS_H

#include "io/gltf/document.h"

/* The JSON of the scene's document as it is after the edits, which the caller releases. NULL if
 * memory ran out. */
json_t *exi_follow_edits(const exi_scene *scene);

#endif
