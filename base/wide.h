/* Choosing vector instructions at run time. A function marked EXI_WIDE is compiled once for each
 * x86-64 vector width, and the loader picks the widest that the processor has. Helpers marked
 * EXI_INLINE are compiled into each copy. ARM64 always has NEON, so it needs only one copy.
 *
 * GCC does not vectorise an `omp simd` loop that declares a struct, so the body of such a loop goes
 * into an EXI_INLINE function. */
#ifndef EXI_BASE_WIDE_H
#define EXI_BASE_WIDE_H

#include <limits.h> /* defines __GLIBC__, whose loader does the picking */

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define EXI_WIDE __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define EXI_WIDE
#endif

#define EXI_INLINE static inline __attribute__((always_inline))

#endif
