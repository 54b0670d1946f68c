#ifndef EXI_ENGINE_PICTURE_H
#define EXI_ENGINE_PICTURE_H

#include "engine/render/frame.h"

/* Fills in `ours` from the caller's options, or NULL, and checks them against the render. */
exi_status exi_picture_options_read(const exi_render *render, const exi_picture_options *options,
                                    exi_picture_options *ours, exi_error *error);

#endif
