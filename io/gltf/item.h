/* Checked access to a document's JSON.
 *
 * The first fault is recorded in the reader, with its place. From then on every look-up still
 * returns something harmless, so code reads an object's fields in a row and tests the reader once
 * before it relies on them. */
#ifndef EXI_IO_GLTF_ITEM_H
#define EXI_IO_GLTF_ITEM_H

#include "io/gltf/document.h"

typedef struct exi_reader {
    const exi_document *document;
    exi_error *error;
    exi_status status;
} exi_reader;

/* A JSON object, and the place that a message gives for it, such as meshes[2].primitives[0]. */
typedef struct exi_item {
    exi_reader *reader;
    json_t *json;     /* NULL if it is absent; then every field is absent too */
    const char *list; /* NULL at the top level */
    uint32_t index;   /* EXI_NONE if it is absent */
    uint32_t primitive;
} exi_item;

static inline bool exi_item_ok(exi_item item)
{
    return item.reader->status == EXI_OK;
}

/* Each of these records its fault unless there is one already, and returns false. */
EXI_PRINTF(3, 4) bool exi_item_fail(exi_item item, exi_status status, const char *format, ...);
bool exi_reader_fail_memory(exi_reader *reader);

exi_item exi_item_root(exi_reader *reader);

/* A top-level array such as "meshes"; "lights" are those of KHR_lights_punctual. */
uint32_t exi_reader_count(exi_reader *reader, const char *list);
exi_item exi_reader_item(exi_reader *reader, const char *list, uint32_t index);

/* The member of a top-level array that `value` names; `key` is for the message. */
exi_item exi_item_follow(exi_item from, const char *key, const json_t *value, const char *list);
/* The same for the item's own field, which may be absent. */
exi_item exi_item_link(exi_item item, const char *key, const char *list);

exi_item exi_item_child(exi_item item, const char *key);
exi_item exi_item_extension(exi_item item, const char *name);
exi_item exi_item_primitive(exi_item mesh, uint32_t index);

/* Fails if the field is absent. */
bool exi_item_require(exi_item item, const char *key);

/* An absent field gives NULL or the fallback, or leaves `values` as they were. */
json_t *exi_item_array(exi_item item, const char *key);
const char *exi_item_text(exi_item item, const char *key);
bool exi_item_flag(exi_item item, const char *key);
double exi_item_number(exi_item item, const char *key, double fallback);
uint32_t exi_item_whole(exi_item item, const char *key, uint32_t fallback);
void exi_item_numbers(exi_item item, const char *key, size_t count, double *values);

#endif
