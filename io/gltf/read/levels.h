/* Finding levels of detail: those of MSFT_lod, and siblings named as Unity, Unreal and Godot do. */
#ifndef EXI_IO_GLTF_READ_LEVELS_H
#define EXI_IO_GLTF_READ_LEVELS_H

#include "io/gltf/read/settings.h"

/* Sets `lod_group` and `lod_level` of the nodes that each start a level. */
void exi_find_levels(exi_reader *reader, const exi_tree *tree, exi_node_settings *settings);

#endif
