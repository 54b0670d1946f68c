/* How each node takes part in the light: what its extras, its extensions, its name and the load's
 * options say, or else what those of the nearest node above it do. */
#ifndef EXI_IO_GLTF_READ_SETTINGS_H
#define EXI_IO_GLTF_READ_SETTINGS_H

#include "io/gltf/nodes.h"

typedef struct exi_node_settings {
    bool excluded; /* hidden, or left out */
    bool shadows_only, flipped;
    exi_shadows shadows;
    float texel_scale;
    uint32_t lod_group, lod_level;
    const char *group; /* its light group, or NULL */
    const char *name;  /* its own, its mesh's or that of a node above; or NULL */
} exi_node_settings;

/* Fills in `settings`, which are zeros, for each node of the tree. The options' flips and
 * exclusions go into the nodes' extras, as if the file had asked for them. */
bool exi_read_settings(exi_reader *reader, const exi_tree *tree, const exi_load_options *options,
                       exi_job *job, exi_node_settings *settings);

#endif
