#ifndef EXITANCE_SOLVE_H
#define EXITANCE_SOLVE_H

#include <exitance/scene.h>

#endif
