/* Finding the picture among the parts and layers of an EXR. */
#ifndef EXI_IO_IMAGE_EXR_LAYER_H
#define EXI_IO_IMAGE_EXR_LAYER_H

#include "io/image/exr_setup.h"

#include <stdbool.h>

typedef struct exi_exr_layer {
    int part;
    int channels[3]; /* of red, green and blue, in the part's list */
    char name[128];
    bool guessed; /* another would have done as well */
} exi_exr_layer;

/* Returns false if no layer has R, G and B, or Y. */
bool exi_exr_choose_layer(exr_const_context_t exr, exi_exr_layer *layer);

#endif
