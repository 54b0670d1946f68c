/* Buffer views, accessors and the triangles of a primitive, checked against the bytes that the
 * file holds. Failures go to the item's reader. */
#ifndef EXI_IO_GLTF_ACCESSOR_H
#define EXI_IO_GLTF_ACCESSOR_H

#include "io/gltf/item.h"

typedef struct exi_accessor {
    const uint8_t *data; /* not aligned */
    size_t stride;       /* bytes from one element to the next */
    size_t element_size; /* bytes in one */
    uint32_t count;
    uint32_t component; /* EXI_GL_FLOAT and the like */
    uint32_t width;     /* components in an element */
    const char *type;   /* "VEC3" and the like */
    bool normalized;
    uint8_t *owned; /* the elements of a sparse accessor, written out */
} exi_accessor;

/* Empty after a failure. */
exi_span exi_view_content(exi_item view);

/* Shrinks a view, if it is there, that nothing uses any more. Removing it would renumber others. */
void exi_view_discard(exi_item view);

/* Reads all about an accessor but where its data lies. There is nothing to close. */
bool exi_accessor_layout(exi_item item, exi_accessor *accessor);

/* After a failure there is nothing to close. */
bool exi_accessor_open(exi_item item, exi_accessor *accessor);
void exi_accessor_close(exi_accessor *accessor);

/* Describes packed scalars or vectors in the caller's memory; there is nothing to close. */
exi_accessor exi_accessor_over(const void *data, uint32_t count, uint32_t component,
                               uint32_t width);

/* A component of a scalar or vector as it is stored, and as the number that it stands for. */
double exi_accessor_stored(const exi_accessor *accessor, size_t element, size_t component);
float exi_accessor_value(const exi_accessor *accessor, size_t element, size_t component);

/* A primitive as a list of triangles, with strips and fans written out. */
typedef struct exi_corners {
    uint32_t *vertices; /* three a triangle, each below vertex_count; the caller frees them */
    uint32_t triangle_count, vertex_count;
} exi_corners;

/* How many triangles it claims, without reading them. */
uint32_t exi_primitive_triangles(exi_item primitive);

/* Points, lines and a primitive without positions have no triangles. */
bool exi_primitive_corners(exi_item primitive, exi_corners *corners);

#endif
