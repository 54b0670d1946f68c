#include "io/gltf/write/baked_sides.h"

#include <string.h>

/* The name ends with the version. The numbers are bytes, four each and the lowest first, because
 * glTF allows 32-bit integers only as indices. */
static const char NAME[] = "exitance_source_sides_1";

uint32_t exi_find_sides(const json_t *root)
{
    const json_t *accessors = json_object_get(root, "accessors");
    for (size_t i = 0; i < json_array_size(accessors); i++) {
        const char *name = json_string_value(json_object_get(json_array_get(accessors, i), "name"));
        if (name && strcmp(name, NAME) == 0)
            return (uint32_t)i;
    }
    return EXI_NONE;
}

void exi_write_sides(exi_builder *builder, const uint32_t *sides, uint32_t count)
{
    const exi_accessor from = exi_accessor_over(sides, count, EXI_GL_UNSIGNED_BYTE, 4);
    json_t *entry = json_pack("{ss}", "name", NAME);
    exi_builder_pack(builder, entry, &from, NULL, count, 0);
    const uint32_t old = exi_find_sides(builder->json);
    if (old == EXI_NONE)
        exi_builder_append(builder, builder->json, "accessors", entry);
    else
        exi_builder_replace(builder, "accessors", old, entry);
}
