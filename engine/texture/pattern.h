/* Solid textures. */
#ifndef EXI_ENGINE_PATTERN_H
#define EXI_ENGINE_PATTERN_H

#include <exitance/scene.h>

/* The share, 0..1, of the pattern's colour at a point, which is in units of the pattern's size. */
float exi_pattern_share(exi_pattern pattern, const double point[3]);

#endif
