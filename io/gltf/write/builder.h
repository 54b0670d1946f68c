/* Adding to glTF JSON and its one buffer.
 *
 * Running out of memory sets `failed`, after which calls are harmless, so a caller tests it once at
 * the end. Each `json_t *value` is taken over, and may be the NULL of a failed allocation. */
#ifndef EXI_IO_GLTF_WRITE_BUILDER_H
#define EXI_IO_GLTF_WRITE_BUILDER_H

#include "io/gltf/accessor.h"

typedef struct exi_builder {
    json_t *json;
    exi_bytes binary;
    /* A null in "accessors" or "bufferViews" is a free slot, and none lies before these. */
    size_t next_accessor, next_view;
    bool failed;
} exi_builder;

/* Starts from `json`, which is taken over. */
void exi_builder_init(exi_builder *builder, json_t *json);
void exi_builder_free(exi_builder *builder);

void exi_builder_set(exi_builder *builder, json_t *object, const char *key, json_t *value);
void exi_builder_set_index(exi_builder *builder, json_t *object, const char *key, size_t index);
void exi_builder_replace(exi_builder *builder, const char *list, size_t index, json_t *value);

/* Appends to the array `key`, which is made if need be. Returns the value's index. */
uint32_t exi_builder_append(exi_builder *builder, json_t *object, const char *key, json_t *value);

/* The same at the top level, unless an equal value is there already. For short arrays. */
uint32_t exi_builder_share(exi_builder *builder, const char *list, json_t *value);

/* Sets one of the object's extensions, and declares it as used. */
void exi_builder_extend(exi_builder *builder, json_t *object, const char *name, json_t *value);

/* Copies bytes into the buffer, and points the buffer view `view` at them. */
void exi_builder_store(exi_builder *builder, json_t *view, exi_span content);

/* Adds a buffer view of the content, and names it in the object's "bufferView". */
void exi_builder_attach(exi_builder *builder, json_t *object, exi_span content);

/* Copies `count` elements into a view of their own: those listed in `picks`, or the first ones if
 * that is NULL. Makes the accessor `entry` describe them. `target` is a GL buffer kind, or 0. */
void exi_builder_pack(exi_builder *builder, json_t *entry, const exi_accessor *from,
                      const uint32_t *picks, uint32_t count, uint32_t target);

/* The same into a new accessor, which is set as `name` in `attributes`. `model` is an accessor
 * whose name, extras and extensions it takes, or NULL. Returns its index. */
uint32_t exi_builder_attribute(exi_builder *builder, json_t *attributes, const char *name,
                               json_t *model, const exi_accessor *from, const uint32_t *picks,
                               uint32_t count);

/* Sets the primitive's indices, in the narrowest type that engines all take. */
void exi_builder_indices(exi_builder *builder, json_t *primitive, const uint32_t *indices,
                         uint32_t count, uint32_t vertex_count);

/* Closes the slots that are still free, and describes the buffer. */
void exi_builder_finish(exi_builder *builder);

#endif
