/* Keeping light from crossing walls through a patch. */
#ifndef EXI_ENGINE_PATCH_CONTACTS_H
#define EXI_ENGINE_PATCH_CONTACTS_H

#include "engine/patch/splitter.h"

/* Splits the fragments from `first` up wherever another surface stands on them. `size` is the width
 * of the patch that they are meant to form. */
bool exi_splitter_cut_contacts(exi_splitter *work, size_t first, float size);

/* Pops the fragments from `first` up, and makes up to `most` patches of them, each of fragments
 * that lie open to one another. */
bool exi_splitter_group(exi_splitter *work, size_t first, uint32_t most);

#endif
