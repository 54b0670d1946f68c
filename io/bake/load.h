/* Reading a bake's folder back. */
#ifndef EXI_IO_BAKE_LOAD_H
#define EXI_IO_BAKE_LOAD_H

#include "io/bake/report.h"

/* `options` may be NULL. */
void exi_read_job_init(exi_job *job, const exi_read_options *options, exi_error *error);

/* A folder that is being read. No bake replaces it meanwhile. */
typedef struct exi_stored {
    exi_folder folder;
    json_t *report;
    exi_scene *scene; /* from its scene.glb */
    uint32_t page_count, resolution;
} exi_stored;

/* Close it even after a failure. */
exi_status exi_stored_open(exi_stored *stored, const char *path, exi_job *job);
void exi_stored_close(exi_stored *stored);

/* Makes a bake of `scene` with a tracer and an atlas, but no layers yet. The caller frees it, even
 * after a failure. */
exi_status exi_stored_begin_bake(const exi_stored *stored, const exi_scene *scene, exi_job *job,
                                 exi_bake **bake);

/* A layer as the report lists it. */
typedef struct exi_stored_layer {
    exi_layer_kind kind;
    uint32_t part;
    const char *name;
    const json_t *pages;
} exi_stored_layer;

/* Layer 0 is the lightmap. */
size_t exi_stored_layer_count(const exi_stored *stored);

/* Returns false for a kind that a later release added. */
bool exi_stored_find_layer(const exi_stored *stored, size_t index, exi_stored_layer *layer);

/* The name of the file that holds a page at full range. */
exi_file_name exi_stored_page_name(const exi_stored_layer *layer, uint32_t page);

/* Adds a layer x `weight` to `pages`. */
exi_status exi_stored_add_pages(const exi_stored *stored, const exi_stored_layer *layer,
                                exi_vec3 weight, exi_image *pages, exi_job *job);

/* Appends a layer to the bake. */
exi_status exi_stored_read_layer(const exi_stored *stored, const exi_stored_layer *layer,
                                 exi_bake *bake, exi_job *job);

#endif
