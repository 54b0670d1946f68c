/* Putting things in spatial order, so that neighbours in a list are neighbours in the scene. */
#ifndef EXI_BASE_ORDER_H
#define EXI_BASE_ORDER_H

#include "base/vector.h"

#include <stddef.h>
#include <stdint.h>

enum {
    EXI_MORTON_BITS = 27
};

/* The place on a Z-order curve of a point in the unit cube. */
uint32_t exi_morton(exi_vec3 point);

/* Sorts words by their upper 32 bits, keeping the order of equals. `scratch` is as long. */
void exi_sort_by_key(uint64_t *words, uint64_t *scratch, size_t count);

#endif
