/* Keeps the idle threads of OpenMP and OpenBLAS from taking time from those that work. These are
 * settings of the whole process, so they are a program's to make and not the library's. */
#include <stdlib.h>

/* Weak, because only some builds of OpenBLAS have them. */
__attribute__((weak)) void openblas_set_num_threads(int threads);
__attribute__((weak)) int blas_thread_shutdown_(void);

/* GCC's OpenMP lets a waiting thread spin for milliseconds, which more than doubles a small bake on
 * a busy machine. This count is about 0.1 ms: enough to bridge the gaps between a solver's passes.
 * The runtime reads it as it starts, so the build links the runtime in, and this runs before it. */
__attribute__((constructor(101))) static void shorten_openmp_spinning(void)
{
    if (!getenv("OMP_WAIT_POLICY"))
        setenv("GOMP_SPINCOUNT", "3000", 0);
}

/* As it loads, OpenBLAS starts a thread for each core, and each spins for a tenth of a second. Only
 * dense-lu would use them, and its bits would then depend on their number. */
__attribute__((constructor)) static void stop_blas_threads(void)
{
    if (openblas_set_num_threads)
        openblas_set_num_threads(1);
    if (blas_thread_shutdown_)
        blas_thread_shutdown_();
}
