/* The JSON scene file (docs/scene-file.md). Its models and all that it adds become one document. */
#ifndef EXI_IO_SCENE_FILE_H
#define EXI_IO_SCENE_FILE_H

#include "io/gltf/write/compose.h"
#include "io/scene/form.h"

/* Fills the document from the scene file in `document->file`. */
exi_status exi_scene_file_read(exi_document *document, exi_job *job);

/* What the parts of the reader share. The builder and the document hold the same JSON. */
typedef struct exi_assembly {
    exi_reader reader;
    exi_builder builder;
    exi_document *document;
    exi_job *job;
} exi_assembly;

static const double EXI_DEGREE = EXI_PI / 180;

void exi_scene_file_lamp(exi_assembly *set, const exi_form *form);
void exi_scene_file_area_light(exi_assembly *set, const exi_form *form);
void exi_scene_file_camera(exi_assembly *set, const exi_form *form);
void exi_scene_file_sky(exi_assembly *set, const exi_form *form);

/* Fails if a colour times an intensity is more than a scene can hold. */
bool exi_scene_file_check_light(const exi_form *form, const float rgb[3]);

/* Changes every material of this name. If there is none, adds it and returns false. */
bool exi_scene_file_material(exi_assembly *set, const exi_form *form, const char *name);

#endif
