/* One material, from glTF's JSON and back. Textures number their images as the document does, and
 * their UV sets as TEXCOORD_n. */
#ifndef EXI_IO_GLTF_MATERIAL_H
#define EXI_IO_GLTF_MATERIAL_H

#include "io/gltf/item.h"

enum {
    EXI_MATERIAL_TEXTURES = 6
};

/* The height, in metres, that a bump factor of 1 stands for in glTF and MTL. */
static const float EXI_BUMP_UNIT = 0.01f;

/* What the default index of refraction reflects head-on. */
static const float EXI_USUAL_GLOSS = 0.04f;

/* The material's textures, from the one that light depends on most. */
exi_texture *exi_material_texture(exi_material *material, size_t index);

/* "checker" and the like; NULL for EXI_PATTERN_NONE and past the last. */
const char *exi_pattern_name(uint32_t pattern);

/* Whether it is in the specular-glossiness model. exi_material_read then puts the texture of those
 * two in the place of the metallic-roughness one. */
bool exi_material_has_glossiness(exi_item item);

/* The names point into the JSON. */
void exi_material_read(exi_item item, exi_material *material);

#endif
