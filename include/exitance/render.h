#ifndef EXITANCE_RENDER_H
#define EXITANCE_RENDER_H

#include <exitance/scene.h>

#endif
