#include "io/gltf/accessor.h"

#include "base/memory.h"

#include <string.h>

static const struct {
    const char *name;
    uint32_t rows, columns;
} TYPES[] = {{"SCALAR", 1, 1}, {"VEC2", 2, 1}, {"VEC3", 3, 1}, {"VEC4", 4, 1},
             {"MAT2", 2, 2},   {"MAT3", 3, 3}, {"MAT4", 4, 4}};

/* What every element is in an accessor without a buffer view. */
static const uint8_t ZEROS[sizeof(float[16])] = {0};

/* 0 if there is no such type. */
static size_t component_size(uint32_t component)
{
    if (component == EXI_GL_BYTE || component == EXI_GL_UNSIGNED_BYTE)
        return 1;
    if (component == EXI_GL_SHORT || component == EXI_GL_UNSIGNED_SHORT)
        return 2;
    return component == EXI_GL_UNSIGNED_INT || component == EXI_GL_FLOAT ? 4 : 0;
}

static bool holds_indices(const exi_accessor *accessor)
{
    return accessor->width == 1 && (accessor->component == EXI_GL_UNSIGNED_BYTE ||
                                    accessor->component == EXI_GL_UNSIGNED_SHORT ||
                                    accessor->component == EXI_GL_UNSIGNED_INT);
}

exi_accessor exi_accessor_over(const void *data, uint32_t count, uint32_t component, uint32_t width)
{
    size_t size = width * component_size(component);
    return (exi_accessor){data, size, size, count, component, width, .type = TYPES[width - 1].name};
}

double exi_accessor_stored(const exi_accessor *accessor, size_t element, size_t component)
{
    const uint8_t *at = accessor->data + element * accessor->stride;
    union {
        int16_t i16;
        uint16_t u16;
        uint32_t u32;
        float f32;
    } value;
    switch (accessor->component) {
    case EXI_GL_BYTE:
        return (int8_t)at[component];
    case EXI_GL_UNSIGNED_BYTE:
        return at[component];
    case EXI_GL_SHORT:
    case EXI_GL_UNSIGNED_SHORT:
        memcpy(&value, at + 2 * component, 2);
        return accessor->component == EXI_GL_SHORT ? value.i16 : value.u16;
    default:
        memcpy(&value, at + 4 * component, 4);
        return accessor->component == EXI_GL_FLOAT ? (double)value.f32 : (double)value.u32;
    }
}

float exi_accessor_value(const exi_accessor *accessor, size_t element, size_t component)
{
    static const float largest[] = {INT8_MAX, UINT8_MAX, INT16_MAX, UINT16_MAX};
    float value = (float)exi_accessor_stored(accessor, element, component);
    if (!accessor->normalized || accessor->component > EXI_GL_UNSIGNED_SHORT)
        return value;
    return exi_max(value / largest[accessor->component - EXI_GL_BYTE], -1);
}

exi_span exi_view_content(exi_item view)
{
    exi_item_require(view, "buffer");
    exi_item_require(view, "byteLength");
    exi_item buffer = exi_item_link(view, "buffer", "buffers");
    uint32_t offset = exi_item_whole(view, "byteOffset", 0);
    uint32_t length = exi_item_whole(view, "byteLength", 0);
    if (!exi_item_ok(view))
        return (exi_span){0};
    exi_span whole = view.reader->document->buffers.items[buffer.index].content;
    if (length > 0 && (uint64_t)offset + length <= whole.size)
        return (exi_span){whole.data + offset, length};
    exi_item_fail(view, EXI_ERROR_INPUT,
                  "%u bytes from offset %u do not lie in the %zu of buffers[%u]", length, offset,
                  whole.size, buffer.index);
    return (exi_span){0};
}

void exi_view_discard(exi_item view)
{
    if (view.json && json_object_set_new(view.json, "byteLength", json_integer(1)) != 0)
        exi_reader_fail_memory(view.reader);
}

/* Points the accessor at the bytes that `holder` names with "bufferView" and "byteOffset". */
static bool locate(exi_item holder, exi_accessor *accessor)
{
    if (!exi_item_require(holder, "bufferView"))
        return false;
    exi_item view = exi_item_link(holder, "bufferView", "bufferViews");
    exi_span content = exi_view_content(view);
    uint32_t offset = exi_item_whole(holder, "byteOffset", 0);
    uint32_t stride = exi_item_whole(view, "byteStride", 0);
    if (!content.data || !exi_item_ok(holder))
        return false;
    accessor->stride = stride ? stride : accessor->element_size;
    if (accessor->stride < accessor->element_size)
        return exi_item_fail(holder, EXI_ERROR_INPUT,
                             "elements of %zu bytes overlap at the stride of %u in bufferViews[%u]",
                             accessor->element_size, stride, view.index);
    if (offset + (uint64_t)(accessor->count - 1) * accessor->stride + accessor->element_size >
        content.size)
        return exi_item_fail(holder, EXI_ERROR_INPUT,
                             "%u elements run past the %zu bytes of bufferViews[%u]",
                             accessor->count, content.size, view.index);
    accessor->data = content.data + offset;
    return true;
}

bool exi_accessor_layout(exi_item item, exi_accessor *accessor)
{
    *accessor = (exi_accessor){.data = ZEROS,
                               .count = exi_item_whole(item, "count", 0),
                               .component = exi_item_whole(item, "componentType", 0),
                               .normalized = exi_item_flag(item, "normalized")};
    const char *type = exi_item_text(item, "type");
    const size_t size = component_size(accessor->component);
    for (size_t i = 0; type && i < sizeof TYPES / sizeof *TYPES; i++) {
        if (strcmp(type, TYPES[i].name) != 0)
            continue;
        /* Each column of a matrix starts on a multiple of four bytes. */
        size_t column = TYPES[i].rows * size;
        accessor->element_size =
            TYPES[i].columns == 1 ? column : TYPES[i].columns * ((column + 3) / 4 * 4);
        accessor->width = TYPES[i].rows * TYPES[i].columns;
        accessor->type = TYPES[i].name;
    }
    if (accessor->element_size == 0)
        exi_item_fail(item, EXI_ERROR_INPUT, "\"%s\" is missing or unknown",
                      size ? "type" : "componentType");
    if (accessor->count == 0)
        exi_item_fail(item, EXI_ERROR_INPUT, "\"count\" must be at least 1");
    return exi_item_ok(item);
}

/* An accessor of zeros takes no room in the file, but it goes with others that do. */
static bool check_zeros(exi_item item, uint32_t count)
{
    const exi_resources *buffers = &item.reader->document->buffers;
    size_t most = UINT16_MAX;
    for (size_t i = 0; i < buffers->count && most < count; i++)
        most += buffers->items[i].content.size;
    return count <= most || exi_item_fail(item, EXI_ERROR_INPUT,
                                          "%u elements are more than the file has data for", count);
}

static bool apply_sparse(exi_item sparse, exi_accessor *accessor)
{
    const uint32_t count = exi_item_whole(sparse, "count", 0);
    const exi_item index_holder = exi_item_child(sparse, "indices");
    exi_accessor indices =
        exi_accessor_over(ZEROS, count, exi_item_whole(index_holder, "componentType", 0), 1);
    exi_accessor values = *accessor;
    values.count = count;
    if (count == 0 || !holds_indices(&indices))
        return exi_item_fail(sparse, EXI_ERROR_INPUT,
                             "\"sparse\" needs a count, and indices of an unsigned type");
    if (!locate(index_holder, &indices) || !locate(exi_item_child(sparse, "values"), &values))
        return false;

    const size_t size = accessor->element_size;
    accessor->owned = exi_alloc(accessor->count, size);
    if (!accessor->owned)
        return exi_reader_fail_memory(sparse.reader);
    for (size_t i = 0; i < accessor->count; i++)
        memcpy(accessor->owned + i * size, accessor->data + i * accessor->stride, size);
    accessor->data = accessor->owned;
    accessor->stride = size;
    for (size_t i = 0; i < count; i++) {
        uint32_t at = (uint32_t)exi_accessor_stored(&indices, i, 0);
        if (at >= accessor->count)
            return exi_item_fail(sparse, EXI_ERROR_INPUT,
                                 "a sparse index is %u, but there are %u elements", at,
                                 accessor->count);
        memcpy(accessor->owned + at * size, values.data + i * values.stride, size);
    }
    return true;
}

bool exi_accessor_open(exi_item item, exi_accessor *accessor)
{
    const exi_item sparse = exi_item_child(item, "sparse");
    if (exi_accessor_layout(item, accessor) &&
        (json_object_get(item.json, "bufferView") ? locate(item, accessor)
                                                  : check_zeros(item, accessor->count)) &&
        (!sparse.json || apply_sparse(sparse, accessor)))
        return true;
    exi_accessor_close(accessor);
    return false;
}

void exi_accessor_close(exi_accessor *accessor)
{
    free(accessor->owned);
    accessor->owned = NULL;
}

/* Which of the primitive's indices a corner takes, by the specification's table of topologies. */
static size_t corner_position(uint32_t mode, size_t triangle, size_t corner)
{
    if (mode == EXI_GL_TRIANGLES)
        return 3 * triangle + corner;
    if (mode == EXI_GL_TRIANGLE_FAN)
        return corner == 2 ? 0 : triangle + corner + 1;
    return triangle + (triangle % 2 ? (3 - corner) % 3 : corner);
}

static uint32_t count_triangles(uint32_t mode, uint32_t corners)
{
    if (mode < EXI_GL_TRIANGLES || corners < 3)
        return 0;
    return mode == EXI_GL_TRIANGLES ? corners / 3 : corners - 2;
}

uint32_t exi_primitive_triangles(exi_item primitive)
{
    exi_item list = exi_item_link(primitive, "indices", "accessors");
    if (!list.json)
        list = exi_item_link(exi_item_child(primitive, "attributes"), "POSITION", "accessors");
    return count_triangles(exi_item_whole(primitive, "mode", EXI_GL_TRIANGLES),
                           exi_item_whole(list, "count", 0));
}

/* `indices` is NULL where the vertices are taken in order. */
static bool list_corners(exi_item primitive, uint32_t mode, const exi_accessor *indices,
                         exi_corners *corners)
{
    if (indices && !holds_indices(indices))
        return exi_item_fail(primitive, EXI_ERROR_INPUT, "the indices must be unsigned scalars");
    const uint32_t count = indices ? indices->count : corners->vertex_count;
    const uint32_t triangles = count_triangles(mode, count);
    if (triangles > EXI_MAX_TRIANGLES)
        return exi_item_fail(primitive, EXI_ERROR_LIMIT, "a scene holds at most %d triangles",
                             EXI_MAX_TRIANGLES);
    corners->vertices = exi_alloc(triangles, 3 * sizeof *corners->vertices);
    if (!corners->vertices)
        return exi_reader_fail_memory(primitive.reader);
    for (size_t i = 0; i < 3 * (size_t)triangles; i++) {
        size_t at = corner_position(mode, i / 3, i % 3);
        uint32_t vertex = indices ? (uint32_t)exi_accessor_stored(indices, at, 0) : (uint32_t)at;
        if (vertex >= corners->vertex_count)
            return exi_item_fail(primitive, EXI_ERROR_INPUT,
                                 "index %zu is %u, but there are %u vertices", at, vertex,
                                 corners->vertex_count);
        corners->vertices[i] = vertex;
    }
    corners->triangle_count = triangles;
    return true;
}

bool exi_primitive_corners(exi_item primitive, exi_corners *corners)
{
    const uint32_t mode = exi_item_whole(primitive, "mode", EXI_GL_TRIANGLES);
    exi_item positions =
        exi_item_link(exi_item_child(primitive, "attributes"), "POSITION", "accessors");
    exi_item index_item = exi_item_link(primitive, "indices", "accessors");
    *corners = (exi_corners){.vertex_count = exi_item_whole(positions, "count", 0)};
    if (mode > EXI_GL_TRIANGLE_FAN)
        return exi_item_fail(primitive, EXI_ERROR_INPUT, "mode %u is unknown", mode);
    if (mode < EXI_GL_TRIANGLES || !positions.json)
        return exi_item_ok(primitive);
    if (!index_item.json)
        return exi_item_ok(primitive) && list_corners(primitive, mode, NULL, corners);
    exi_accessor indices;
    bool done =
        exi_accessor_open(index_item, &indices) && list_corners(primitive, mode, &indices, corners);
    exi_accessor_close(&indices);
    return done;
}
