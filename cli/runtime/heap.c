/* Spares the command most of its page faults, which can be a fifth of a quick bake. These are
 * settings of the whole process, so they are a program's to make and not the library's. */
#include "runtime/heap.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/resource.h>

bool cli_addresses_are_capped(void)
{
    struct rlimit all, data;
    return (getrlimit(RLIMIT_AS, &all) == 0 && all.rlim_cur != RLIM_INFINITY) ||
           (getrlimit(RLIMIT_DATA, &data) == 0 && data.rlim_cur != RLIM_INFINITY);
}

#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    HUGE_PAGE = 2 << 20,
    LARGEST_KEPT = 32 << 20, /* larger blocks go back to the system when they are freed */
    RESERVE = 256 << 20      /* of addresses: memory is taken only as it is used */
};

/* Each stage then uses the last one's memory again, and the heap's start lies on huge pages. */
__attribute__((constructor)) static void reserve_heap(void)
{
    if (cli_addresses_are_capped()) {
        mallopt(M_ARENA_MAX, 1); /* each further one takes 64 MB of addresses */
        return;
    }
    mallopt(M_MMAP_THRESHOLD, LARGEST_KEPT);
    mallopt(M_TRIM_THRESHOLD, 2 * RESERVE);
    mallopt(M_TOP_PAD, RESERVE);
    char *const start = sbrk(0);
    void *volatile block = malloc(HUGE_PAGE);
    free(block);
    mallopt(M_TOP_PAD, HUGE_PAGE);
    const size_t skipped = HUGE_PAGE - (uintptr_t)start % HUGE_PAGE;
    if ((char *)sbrk(0) - start >= RESERVE)
        madvise(start + skipped, RESERVE - HUGE_PAGE, MADV_HUGEPAGE);
}

#endif
