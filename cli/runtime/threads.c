/* Keeps the idle threads of OpenMP and OpenBLAS from taking time from those that work. These are
 * settings of the whole process, so they are a program's to make and not the library's. */
#include "runtime/threads.h"

#include "runtime/console.h"
#include "runtime/heap.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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

#ifdef __GLIBC__
/* Each thread that OpenBLAS starts as it loads asks for 128 MB, and asks for ever if a cap refuses
 * it. Only the environment can stop those threads, and this early it cannot be changed yet. So
 * under a cap the command starts itself again. */
static void restart_without_blas_threads(int count, char **arguments, char **environment)
{
    (void)count;
    static char setting[] = "OPENBLAS_NUM_THREADS=1";
    size_t length = 0;
    while (environment[length])
        length++;
    if (!cli_addresses_are_capped() || (length > 0 && strcmp(environment[0], setting) == 0))
        return;
    char **longer = malloc((length + 2) * sizeof *longer);
    if (!longer)
        return;
    longer[0] = setting;
    memcpy((void *)(longer + 1), (void *)environment, (length + 1) * sizeof *longer);
    execve("/proc/self/exe", arguments, longer);
    free((void *)longer);
}

/* These run before the constructors of any shared library. */
__attribute__((section(".preinit_array"),
               used)) static void (*const early)(int, char **,
                                                 char **) = restart_without_blas_threads;
#endif

/* As it loads, OpenBLAS starts a thread for each core, and each spins for a tenth of a second. Only
 * dense-lu would use them, and its bits would then depend on their number. */
__attribute__((constructor)) static void stop_blas_threads(void)
{
    if (openblas_set_num_threads)
        openblas_set_num_threads(1);
    if (blas_thread_shutdown_)
        blas_thread_shutdown_();
}

static bool running;

/* OpenMP ends the process by itself if it cannot start a thread, in words that hide the cause. */
static void explain_exit(void)
{
    if (running && cli_addresses_are_capped())
        cli_error("out of memory for more threads; raise the limit of ulimit, or lower --threads");
}

void cli_note_running(bool now)
{
    if (now)
        atexit(explain_exit);
    running = now;
}
