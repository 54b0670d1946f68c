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

/* Public structs start with their size, and a caller's may be shorter or longer than ours.
 * exi_struct_read overlays the caller's struct (or NULL) on ours, which holds the defaults.
 * exi_struct_write fills the caller's from ours. */
void exi_struct_read(void *ours, size_t our_size, const void *theirs);
void exi_struct_write(void *theirs, size_t their_size, const void *ours, size_t our_size);

#endif
