/* A material as glTF. What has its default is left out, so a plain one needs no extension. */
#ifndef EXI_IO_GLTF_WRITE_COMPOSE_MATERIAL_H
#define EXI_IO_GLTF_WRITE_COMPOSE_MATERIAL_H

#include "io/gltf/write/compose.h"

/* The material's textures' images are numbered as in the document. */
json_t *exi_compose_material(exi_builder *builder, const exi_material *material);

#endif
