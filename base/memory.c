#include "base/memory.h"

#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

static bool too_large(size_t count, size_t size)
{
    return size != 0 && count > (size_t)PTRDIFF_MAX / size;
}

/* Faulting in a large array 4 KiB at a time can cost more than the pass that fills it. */
static void *with_huge_pages(char *block, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    const size_t huge = (size_t)2 << 20, before = (huge - (uintptr_t)block % huge) % huge;
    if (block && bytes >= before + huge)
        madvise(block + before, (bytes - before) / huge * huge, MADV_HUGEPAGE);
#else
    (void)bytes;
#endif
    return block;
}

void *exi_alloc(size_t count, size_t size)
{
    if (too_large(count, size))
        return NULL;
    size_t bytes = count * size;
    return with_huge_pages(malloc(bytes ? bytes : 1), bytes);
}

void *exi_alloc_zero(size_t count, size_t size)
{
    if (too_large(count, size))
        return NULL;
    size_t bytes = count * size;
    return with_huge_pages(calloc(bytes ? bytes : 1, 1), bytes);
}

void *exi_duplicate(const void *items, size_t count, size_t size)
{
    void *copy = exi_alloc(count, size);
    if (copy && count)
        memcpy(copy, items, count * size);
    return copy;
}

char *exi_duplicate_text(const char *text)
{
    if (!text)
        text = "";
    return exi_duplicate(text, strlen(text) + 1, 1);
}

bool exi_reserve(void *array, size_t *capacity, size_t count, size_t size)
{
    if (count <= *capacity)
        return true;
    size_t grown = *capacity + *capacity / 2 + 8;
    if (grown < count)
        grown = count;
    if (too_large(grown, size))
        return false;
    void *items;
    memcpy(&items, array, sizeof items);
    items = realloc(items, grown * size);
    if (!items)
        return false;
    memcpy(array, &items, sizeof items);
    *capacity = grown;
    return true;
}

static void copy_fields(void *to, size_t to_size, const void *from, size_t from_size)
{
    size_t shared = to_size < from_size ? to_size : from_size;
    if (shared < sizeof(size_t))
        return;
    memcpy(to, from, shared);
    memcpy(to, &to_size, sizeof to_size);
}

void exi_struct_overlay(void *ours, size_t our_size, const void *theirs, size_t first_size)
{
    if (!theirs)
        return;
    size_t size = *(const size_t *)theirs;
    for (size_t i = 0; size == 0 && i < first_size; i++)
        size = ((const unsigned char *)theirs)[i] ? first_size : 0;
    copy_fields(ours, our_size, theirs, size);
}

void exi_struct_write(void *theirs, size_t their_size, const void *ours, size_t our_size)
{
    memset(theirs, 0, their_size);
    copy_fields(theirs, their_size, ours, our_size);
}
