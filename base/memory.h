/* Allocation with checked size arithmetic. Everything here is released with free(), and NULL
 * always means failure, even for a count of 0. */
#ifndef EXI_BASE_MEMORY_H
#define EXI_BASE_MEMORY_H

#include <stdbool.h>
#include <stdlib.h>

void *exi_alloc(size_t count, size_t size);
void *exi_alloc_zero(size_t count, size_t size);
void *exi_duplicate(const void *items, size_t count, size_t size);

/* NULL is copied as "". */
char *exi_duplicate_text(const char *text);

/* Makes room for `count` items in a growing array; `array` is the address of its pointer. On
 * failure the array stays as it was. */
bool exi_reserve(void *array, size_t *capacity, size_t count, size_t size);

/* The size that each struct had in the first release, whose pointers are 64 bits. */
struct exi_bake_options;
struct exi_camera;
struct exi_lamp;
struct exi_load_options;
struct exi_material;
struct exi_matrix;
struct exi_mesh;
struct exi_picture_options;
struct exi_problem_options;
struct exi_read_options;
struct exi_render_options;
struct exi_study_options;
struct exi_study_write_options;
struct exi_validate_options;
struct exi_write_options;
/* clang-format off */
#define EXI_FIRST_SIZE(pointer) _Generic((pointer),         \
    const struct exi_bake_options *: 168,                   \
    const struct exi_camera *: 112,                         \
    const struct exi_lamp *: 104,                           \
    const struct exi_load_options *: 72,                    \
    const struct exi_material *: 416,                       \
    const struct exi_matrix *: 48,                          \
    const struct exi_mesh *: 232,                           \
    const struct exi_picture_options *: 24,                 \
    const struct exi_problem_options *: 88,                 \
    const struct exi_read_options *: 40,                    \
    const struct exi_render_options *: 128,                 \
    const struct exi_study_options *: 72,                   \
    const struct exi_study_write_options *: 16,             \
    const struct exi_validate_options *: 56,                \
    const struct exi_write_options *: 56,                   \
    default: sizeof *(pointer))
/* clang-format on */

/* Public structs start with their size, and a caller's may be shorter or longer than ours.
 * exi_struct_read overlays the caller's struct (or NULL) on ours, which holds the defaults. One
 * whose size is 0 has the size of its first release; if that is all zeros, it stands for the
 * defaults. exi_struct_write fills the caller's from ours. */
#define exi_struct_read(ours, our_size, theirs)                                                    \
    exi_struct_overlay(ours, our_size, theirs, EXI_FIRST_SIZE(theirs))
void exi_struct_overlay(void *ours, size_t our_size, const void *theirs, size_t first_size);
void exi_struct_write(void *theirs, size_t their_size, const void *ours, size_t our_size);

#endif
