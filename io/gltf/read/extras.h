/* Reading the custom properties that hold what glTF has no field for. Extras are anyone's to fill,
 * so one of another type gives only a warning, and counts as absent. */
#ifndef EXI_IO_GLTF_READ_EXTRAS_H
#define EXI_IO_GLTF_READ_EXTRAS_H

#include "io/gltf/item.h"

const char *exi_extra_text(exi_item item, const char *key, const char *fallback, exi_job *job);

/* True and false count as 1 and 0, which is how Blender's older versions write them. */
float exi_extra_number(exi_item item, const char *key, float fallback, exi_job *job);

#endif
