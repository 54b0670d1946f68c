/* A finished bake, as the writers and the renderer see it. */
#ifndef EXI_ENGINE_BAKE_RESULT_H
#define EXI_ENGINE_BAKE_RESULT_H

#include "base/store.h"
#include "engine/atlas/atlas.h"
#include "engine/probes/reflections.h"
#include "engine/radiosity/radiosity.h"

#include <exitance/bake.h>

enum {
    EXI_LAYER_KINDS = EXI_LAYER_GROUP + 1
};

typedef struct exi_layer {
    exi_layer_kind kind;
    uint32_t part;
    char *name;          /* never NULL */
    exi_image *pages;    /* atlas.page_count images, RGB32F */
    exi_mapping on_disk; /* what their pixels lie in; or all zeros */
} exi_layer;

struct exi_bake {
    const exi_scene *scene;
    exi_tracer *tracer;
    exi_patch_system system;      /* without its form factors */
    exi_patch_light *patch_light; /* albedo, direct light and irradiance, from all the lights */
    exi_atlas atlas;
    exi_layer *layers; /* info.layers of them */
    exi_image *pages;  /* those of layer 0 */
    exi_probe_grid probes;
    exi_probe_points reflection_points; /* those of the folder that it was read from */
    exi_bake_options options;           /* as given; `solver` points to static storage */
    exi_bake_info info;
    exi_stage stages[EXI_MAX_STAGES];
    uint32_t stage_count;
};

/* Whether a bake with these options makes layers of a kind, where the scene has light of it. */
bool exi_bake_wants_layer(const exi_bake_options *options, exi_layer_kind kind);

/* Appends a layer with black pages, once the atlas is there. NULL if memory ran out. */
exi_image *exi_bake_add_layer(exi_bake *bake, exi_layer_kind kind, const char *name);

/* The same, with the pages on disk beside a store, or in memory if that is NULL. */
exi_status exi_bake_add_layer_in(exi_bake *bake, exi_layer_kind kind, const char *name,
                                 const exi_store *scratch, exi_error *error);

/* Lets go of the memory of any pages on disk. They come back as they are touched. */
void exi_bake_rest(const exi_bake *bake);

void exi_bake_free_layers(exi_bake *bake);

/* The pages of a layer, or NULL if the bake has no such layer. */
exi_image *exi_bake_find_layer(const exi_bake *bake, exi_layer_kind kind, uint32_t part);

#endif
