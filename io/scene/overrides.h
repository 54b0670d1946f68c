/* A scene file's materials, which change those of its models or are new. */
#ifndef EXI_IO_SCENE_OVERRIDES_H
#define EXI_IO_SCENE_OVERRIDES_H

#include "io/scene/scene_file.h"

/* Changes every material of this name. If there is none, adds it and returns false. */
bool exi_scene_file_material(exi_assembly *set, const exi_form *form, const char *name);

#endif
