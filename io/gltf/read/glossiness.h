/* From the textures of KHR_materials_pbrSpecularGlossiness to those of metallic-roughness. */
#ifndef EXI_IO_GLTF_READ_GLOSSINESS_H
#define EXI_IO_GLTF_READ_GLOSSINESS_H

#include "engine/scene/scene.h"

/* Finishes a material of that model that named a specular-glossiness texture, even one that is
 * lacking. Its images are numbered as the scene's, to which more are added. */
exi_status exi_convert_glossiness(exi_scene *scene, exi_material *material, exi_error *error);

#endif
