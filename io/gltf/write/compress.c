#include "io/gltf/write/compress.h"

#ifdef EXI_HAVE_MESHOPT
#include "base/memory.h"
#include "io/gltf/read/meshopt.h"

#include <meshoptimizer.h>
#include <string.h>

enum {
    NORMAL_BITS = 10, /* a twentieth of a degree, which shows no facets even in a mirror */
    GL_TRIANGLES = 4
};

/* What a buffer view holds. */
typedef struct view_use {
    size_t count;           /* of its accessor's elements; 0 if it has none */
    bool indices, not_list; /* whether it is a primitive's indices, and of anything but triangles */
    bool exact;
    int bits; /* that its floats keep after the point, unless it is exact; 0 for all */
} view_use;

typedef struct compressor {
    exi_builder *builder;
    const json_t *accessors, *views;
    view_use *uses;
    exi_bytes packed;  /* the new buffer */
    size_t plain_size; /* of the buffer that a reader decompresses into */
} compressor;

static size_t size_of(const json_t *object, const char *key)
{
    return (size_t)json_integer_value(json_object_get(object, key));
}

static const json_t *accessor_at(const compressor *c, const json_t *index)
{
    return json_array_get(c->accessors, exi_json_index(index, SIZE_MAX));
}

/* An accessor without a view gets the spare entry after the last. */
static view_use *use_of(const compressor *c, const json_t *accessor)
{
    const size_t count = json_array_size(c->views);
    const uint32_t view = exi_json_index(json_object_get(accessor, "bufferView"), count);
    return &c->uses[view == EXI_NONE ? count : view];
}

static void note_primitive(const compressor *c, const json_t *primitive, int uv_bits)
{
    const json_t *mode = json_object_get(primitive, "mode");
    view_use *use = use_of(c, accessor_at(c, json_object_get(primitive, "indices")));
    use->indices = true;
    use->not_list |= mode && json_integer_value(mode) != GL_TRIANGLES;
    const char *name;
    json_t *index;
    json_object_foreach(json_object_get(primitive, "attributes"), name, index)
    {
        const json_t *accessor = accessor_at(c, index);
        use = use_of(c, accessor);
        use->bits = strcmp(name, "NORMAL") == 0 || strcmp(name, "TANGENT") == 0 ? NORMAL_BITS
                    : strncmp(name, "TEXCOORD_", strlen("TEXCOORD_")) == 0      ? uv_bits
                                                                                : 0;
        use->exact |= use->bits == 0 || size_of(accessor, "componentType") != EXI_GL_FLOAT ||
                      json_object_get(accessor, "min") || json_object_get(accessor, "max");
    }
}

static void note_uses(const compressor *c, int uv_bits)
{
    for (size_t i = 0; i < json_array_size(c->accessors); i++)
        use_of(c, json_array_get(c->accessors, i))->count =
            size_of(json_array_get(c->accessors, i), "count");
    const json_t *meshes = json_object_get(c->builder->json, "meshes");
    for (size_t i = 0; i < json_array_size(meshes); i++) {
        const json_t *primitives = json_object_get(json_array_get(meshes, i), "primitives");
        for (size_t k = 0; k < json_array_size(primitives); k++)
            note_primitive(c, json_array_get(primitives, k), uv_bits);
    }
}

/* Rewrites floats for the EXPONENTIAL filter, as a 24-bit whole number under the exponent -bits.
 * Returns false, and changes nothing, if one is too large. */
static bool to_fixed_point(void *data, size_t count, int bits)
{
    const float unit = ldexpf(1, bits), limit = 0x1p23f - 1;
    float value;
    for (size_t i = 0; i < count; i++) {
        memcpy(&value, (uint32_t *)data + i, sizeof value);
        if (!(fabsf(value * unit) <= limit))
            return false;
    }
    for (uint32_t *word = data; count-- > 0; word++) {
        memcpy(&value, word, sizeof value);
        *word = (uint32_t)-bits << 24 | ((uint32_t)lrintf(value * unit) & 0xffffff);
    }
    return true;
}

/* Each appends to `packed`, and returns the size; 0 if memory ran out. */
static size_t pack_indices(exi_bytes *packed, const uint8_t *data, size_t count, size_t stride,
                           bool triangles)
{
    const size_t room = triangles ? meshopt_encodeIndexBufferBound(count, UINT32_MAX)
                                  : meshopt_encodeIndexSequenceBound(count, UINT32_MAX);
    uint32_t *indices = exi_alloc(count, sizeof *indices);
    uint8_t *to = indices ? exi_bytes_extend(packed, room) : NULL;
    size_t size = 0;
    if (to) {
        for (size_t i = 0; i < count; i++)
            indices[i] = exi_little_endian(data + i * stride, stride);
        size = triangles ? meshopt_encodeIndexBuffer(to, room, indices, count)
                         : meshopt_encodeIndexSequence(to, room, indices, count);
    }
    free(indices);
    return size;
}

static size_t pack_vertices(exi_bytes *packed, const uint8_t *data, size_t count, size_t stride)
{
    const size_t room = meshopt_encodeVertexBufferBound(count, stride);
    uint8_t *to = exi_bytes_extend(packed, room);
    return to ? meshopt_encodeVertexBuffer(to, room, data, count, stride) : 0;
}

static void move_view(compressor *c, json_t *view, const view_use *use)
{
    exi_builder *builder = c->builder;
    uint8_t *data = builder->binary.data + size_of(view, "byteOffset");
    const size_t length = size_of(view, "byteLength"), at = c->packed.size;
    const size_t stride = use->count && length % use->count == 0 ? length / use->count : 0;
    const bool indices = use->indices && (stride == 2 || stride == 4);
    const bool triangles = !use->not_list && use->count % 3 == 0;
    if (!indices && (stride == 0 || stride % 4 != 0 || stride > 256)) {
        builder->failed |= !exi_bytes_append(&c->packed, data, length);
        exi_builder_set_index(builder, view, "byteOffset", at);
        return;
    }
    const bool rounded =
        !indices && !use->exact && use->bits > 0 && to_fixed_point(data, length / 4, use->bits);
    const size_t size = indices ? pack_indices(&c->packed, data, use->count, stride, triangles)
                                : pack_vertices(&c->packed, data, use->count, stride);
    builder->failed |= size == 0;
    c->packed.size = at + size;
    exi_builder_extend(builder, view, EXI_MESHOPT,
                       json_pack("{si sI sI sI sI ss ss}", "buffer", 0, "byteOffset",
                                 (json_int_t)at, "byteLength", (json_int_t)size, "byteStride",
                                 (json_int_t)stride, "count", (json_int_t)use->count, "mode",
                                 !indices    ? "ATTRIBUTES"
                                 : triangles ? "TRIANGLES"
                                             : "INDICES",
                                 "filter", rounded ? "EXPONENTIAL" : "NONE"));
    exi_builder_set_index(builder, view, "buffer", 1);
    exi_builder_set_index(builder, view, "byteOffset", c->plain_size);
    c->plain_size += (length + 3) / 4 * 4;
}

void exi_builder_compress(exi_builder *builder, int uv_bits)
{
    compressor c = {.builder = builder,
                    .accessors = json_object_get(builder->json, "accessors"),
                    .views = json_object_get(builder->json, "bufferViews")};
    c.uses = exi_alloc_zero(json_array_size(c.views) + 1, sizeof *c.uses);
    builder->failed |= !c.uses;
    if (!c.uses)
        return;
    /* The extension fixes these, whatever the library's own defaults are. */
    meshopt_encodeVertexVersion(0);
    meshopt_encodeIndexVersion(1);
    note_uses(&c, uv_bits);
    for (size_t i = 0; i < json_array_size(c.views) && !builder->failed; i++) {
        move_view(&c, json_array_get(c.views, i), &c.uses[i]);
        builder->failed |= !exi_bytes_append(&c.packed, "\0\0\0", (4 - c.packed.size % 4) % 4);
    }
    free(c.uses);
    exi_bytes_free(&builder->binary);
    builder->binary = c.packed;
    exi_builder_set(builder, builder->json, "buffers",
                    json_pack("[{sI} {sI s{s{sb}}}]", "byteLength", (json_int_t)c.packed.size,
                              "byteLength", (json_int_t)c.plain_size, "extensions", EXI_MESHOPT,
                              "fallback", true));
    exi_builder_share(builder, "extensionsRequired", json_string(EXI_MESHOPT));
}
#else
void exi_builder_compress(exi_builder *builder, int uv_bits)
{
    (void)builder;
    (void)uv_bits;
}
#endif
