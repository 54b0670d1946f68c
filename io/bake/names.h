/* The names of the files in a bake's folder. None is made from a user's text. */
#ifndef EXI_IO_BAKE_NAMES_H
#define EXI_IO_BAKE_NAMES_H

#include "engine/bake/result.h"

#include <exitance/write.h>

#define EXI_SCENE_FILE "scene.glb"
#define EXI_PREVIEW_FILE "preview.png"
#define EXI_REPORT_FILE "report.json"
#define EXI_PROBES_FILE "probes.bin"
#define EXI_VIEW_FILE "view.html"

/* How a viewer page starts, which tells it from a user's file of the same name. */
#define EXI_VIEW_MARK "<!doctype html><!-- exitance view -->\n"

typedef enum exi_file_type {
    EXI_FILE_EXR,
    EXI_FILE_HDR,
    EXI_FILE_PNG,
    EXI_FILE_KTX2,
    EXI_FILE_TYPES
} exi_file_type;

/* One page of one layer, in one type of file. */
typedef struct exi_page_file {
    exi_layer_kind kind;
    uint32_t part, page;
    exi_file_type type;
} exi_page_file;

typedef struct exi_file_name {
    char text[48];
} exi_file_name;

/* Such as lightmap_0.exr or group_2_0.hdr. */
exi_file_name exi_name_page(exi_page_file file);

/* The reverse; false if no page has this name. */
bool exi_parse_page_name(const char *name, exi_page_file *file);

/* Such as reflection_0.exr; and whether a name is one of those. */
exi_file_name exi_name_reflection(uint32_t probe);
bool exi_is_reflection_name(const char *name);

/* Such as "lightmap" and "exr". */
const char *exi_layer_stem(exi_layer_kind kind);
const char *exi_file_extension(exi_file_type type);

/* Whether a layer holds light, and not a share from 0 to 1. */
bool exi_layer_is_light(exi_layer_kind kind);

/* The type that holds a layer at full range. */
exi_file_type exi_layer_file_type(exi_layer_kind kind, exi_encoding encoding);

/* Whether a layer is written in this type of file. */
bool exi_layer_has_file(exi_layer_kind kind, exi_encoding encoding, exi_file_type type);

#endif
