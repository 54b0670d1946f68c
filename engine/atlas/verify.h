/* Checking a flattened piece for stretch and for overlap. */
#ifndef EXI_ENGINE_ATLAS_VERIFY_H
#define EXI_ENGINE_ATLAS_VERIFY_H

#include "engine/atlas/piece.h"

/* Whether no triangle is turned over, and no length has grown or shrunk by more than `limit`. A
 * small share of the area may reach twice that. */
bool exi_piece_is_even(const exi_piece *piece, float limit);

/* Sets `found` if two members overlap, and names them. If a member is turned over, or telling
 * would take too long, it is set all the same, and both members are EXI_NONE. Rounding is forgiven,
 * but less so in a thin piece that packing will widen by `widening`. */
bool exi_piece_find_overlap(const exi_piece *piece, float widening, bool *found,
                            uint32_t members[2]);

#endif
