/* Exitance: radiosity and multipass global illumination. This header brings in the whole API. */
#ifndef EXITANCE_EXITANCE_H
#define EXITANCE_EXITANCE_H

#include <exitance/bake.h>
#include <exitance/common.h>
#include <exitance/files.h>
#include <exitance/scene.h>

#endif
