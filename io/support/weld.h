/* Making shared vertices out of triangle corners that agree. */
#ifndef EXI_IO_SUPPORT_WELD_H
#define EXI_IO_SUPPORT_WELD_H

#include <stdbool.h>
#include <stdint.h>

/* Whatever tells one vertex from another. */
typedef struct exi_weld_key {
    uint32_t part[3];
} exi_weld_key;

/* Numbers the distinct keys in order of first appearance, and moves them to the front of `keys`.
 * Writes each corner's number to `indices`. Returns false if memory ran out. */
bool exi_weld(exi_weld_key *keys, uint32_t corner_count, uint32_t *indices, uint32_t *vertex_count);

#endif
