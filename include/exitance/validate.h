#ifndef EXITANCE_VALIDATE_H
#define EXITANCE_VALIDATE_H

#include <exitance/scene.h>

#endif
