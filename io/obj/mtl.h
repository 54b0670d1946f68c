/* The materials that an OBJ file names, and the MTL files that define them. */
#ifndef EXI_IO_OBJ_MTL_H
#define EXI_IO_OBJ_MTL_H

#include "io/phong/phong.h"

typedef struct exi_mtl_entry {
    exi_phong material; /* owns its name, and those of its maps */
    bool defined, has_maps;
    uint32_t index; /* in the document; EXI_NONE until a face needs it */
} exi_mtl_entry;

/* Starts as all zeros but for the first two fields. */
typedef struct exi_mtl_set {
    exi_document *document;
    exi_job *job;
    exi_mtl_entry *entries;
    size_t count, room;
    json_t *names, *files; /* tables from text to numbers */
    bool file_missing;
} exi_mtl_set;

void exi_mtl_free(exi_mtl_set *set);

/* Reads the files that an mtllib statement lists. A missing one gives a warning. */
exi_status exi_mtl_read(exi_mtl_set *set, char *files);

/* The entry of a name, which need not be defined yet. */
exi_status exi_mtl_find(exi_mtl_set *set, const char *name, uint32_t *entry);

/* The entry's index in the document, to which it is added with its images on first use. */
exi_status exi_mtl_use(exi_mtl_set *set, uint32_t entry, exi_builder *builder, uint32_t *index);

#endif
