/* What a scene file adds to its models: lamps, area lights, cameras and the sky. */
#ifndef EXI_IO_SCENE_FIXTURES_H
#define EXI_IO_SCENE_FIXTURES_H

#include "io/scene/scene_file.h"

void exi_scene_file_lamp(exi_assembly *set, const exi_form *form);

void exi_scene_file_area_light(exi_assembly *set, const exi_form *form);

void exi_scene_file_camera(exi_assembly *set, const exi_form *form);

void exi_scene_file_sky(exi_assembly *set, const exi_form *form);

/* Fails if a colour times an intensity is more than a scene can hold. */
bool exi_scene_file_check_light(const exi_form *form, const float rgb[3]);

#endif
