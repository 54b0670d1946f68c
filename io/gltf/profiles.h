/* Lamps' IES profiles in a document.
 *
 * The extra "ies" of a light or its node names a file. So that scene.glb needs none beside it, each
 * is taken in as it is read: the text goes into the table "ies_files", in the extras of
 * KHR_lights_punctual, and the extra comes to hold its key there. */
#ifndef EXI_IO_GLTF_PROFILES_H
#define EXI_IO_GLTF_PROFILES_H

#include "io/gltf/write/builder.h"

/* The table, or NULL. */
json_t *exi_profile_table(const json_t *root);

/* Adds the entries of another document's table. */
void exi_profiles_merge(exi_builder *builder, json_t *table);

/* Adds a profile to the table, and names it in the extras of `owner`. The document has lights. */
void exi_profile_embed(exi_builder *builder, json_t *owner, const exi_profile *profile);

/* Takes in the files that the document's lights and their nodes name. */
void exi_profiles_take_in(exi_reader *reader, exi_document *document);

/* The profile of a key, which the caller frees; NULL after a failure. */
exi_profile *exi_profile_of_key(exi_item item, const char *key);

#endif
