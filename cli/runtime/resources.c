#include "runtime/resources.h"

#include "options/values.h"
#include "runtime/console.h"

#include <ctype.h>
#include <dlfcn.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool read_memory(const cli_option *option, const char *text, void *field)
{
    static const char units[] = "KMGT";
    double bytes;
    const char *end = cli_scan_numbers(text, &bytes, 1);
    const char *unit = end && *end ? strchr(units, toupper((unsigned char)*end)) : NULL;
    if (unit)
        bytes *= (double)(UINT64_C(1) << 10 * (unit - units + 1));
    if (!unit || !(bytes >= 1 && bytes < 0x1p63) ||
        (end[1] && strcmp(end + 1, "B") != 0 && strcmp(end + 1, "iB") != 0))
        return cli_reject(option, text, "a size with its unit, such as 800M or 6G");
    *(uint64_t *)field = (uint64_t)bytes;
    return true;
}

static bool read_interval(const cli_option *option, const char *text, void *field)
{
    cli_resources *resources = field;
    double seconds;
    const char *end = cli_scan_numbers(text, &seconds, 1);
    if (!end || *end || !(seconds >= 0 && seconds < 1e9))
        return cli_reject(option, text, "a number of seconds");
    resources->checkpoint_seconds = (float)seconds;
    resources->checkpoint_given = true;
    return true;
}

const cli_option cli_resource_options[] = {
    {.name = "--memory",
     .value = "SIZE",
     .help = "Keep finished pages on disk, and refuse, before the work starts, a bake that would "
             "still need more than this, such as 6G",
     .read = read_memory,
     .offset = offsetof(cli_resources, memory)},
    {.name = "--cache",
     .value = "DIR",
     .help = "Keep the atlas and the form factors here, and reuse them while only lamps and "
             "colours change",
     .read = cli_read_path,
     .offset = offsetof(cli_resources, cache_folder)},
    {.name = "--incremental",
     .help = "With --cache: after lamps or a few objects have changed, keep the other charts, and "
             "reuse all that still holds of an earlier bake",
     .offset = offsetof(cli_resources, incremental)},
    {.name = "--checkpoint",
     .value = "SECONDS",
     .help = "Save the work this often, so that the same command resumes it after an interruption. "
             "Default: 30",
     .read = read_interval},
    {0},
};

static bool under_mpirun(void)
{
    const char *size = getenv("OMPI_COMM_WORLD_SIZE");
    if (!size)
        size = getenv("PMI_SIZE");
    return size && strcmp(size, "1") != 0;
}

/* The module lies beside the command in a build folder, and among the libraries once installed.
 * $ORIGIN comes second: under a tool that intercepts dlopen, it is that tool's folder. */
static void *open_module(void)
{
    char command[PATH_MAX] = "";
    const bool known = readlink("/proc/self/exe", command, sizeof command - 1) > 0;
    const char *folder = known ? dirname(command) : "$ORIGIN";
    const char *const places[] = {".", CLI_MODULE_FOLDER};
    void *module = NULL;
    for (size_t i = 0; !module && i < sizeof places / sizeof *places; i++) {
        char path[2 * PATH_MAX];
        snprintf(path, sizeof path, "%s/%s/exitance-mpi.so", folder, places[i]);
        module = dlopen(path, RTLD_NOW | RTLD_GLOBAL);
    }
    return module;
}

static bool join_farm(cli_resources *resources, exi_farm *farm)
{
    void *module = open_module();
    const cli_mpi *mpi = module ? dlsym(module, CLI_MPI_SYMBOL) : NULL;
    if (!mpi) {
        cli_error("this build cannot run under mpirun: %s", dlerror());
        return false;
    }
    if (!mpi->join(farm)) {
        cli_error("MPI did not start");
        return false;
    }
    resources->mpi = mpi;
    resources->rank = farm->rank;
    return true;
}

bool cli_resources_open(cli_resources *resources, const char *folder, exi_bake_options *options)
{
    if (under_mpirun() && !join_farm(resources, &options->farm))
        return false;
    char path[8192];
    snprintf(path, sizeof path, "%s/.checkpoints", folder);
    exi_error error;
    exi_status status = exi_store_open(path, &resources->checkpoints, &error);
    if (status == EXI_OK && resources->cache_folder)
        status = exi_store_open(resources->cache_folder, &resources->cache, &error);
    if (status != EXI_OK)
        cli_report(&error);
    options->scratch = options->checkpoints = resources->checkpoints;
    options->cache = resources->cache;
    options->incremental = resources->incremental;
    options->memory = resources->memory;
    if (resources->checkpoint_given)
        options->checkpoint_seconds = resources->checkpoint_seconds;
    return status == EXI_OK;
}

void cli_resources_close(cli_resources *resources, int status)
{
    if (status == CLI_DONE && resources->rank == 0)
        exi_store_clear(resources->checkpoints);
    exi_store_free(resources->checkpoints);
    exi_store_free(resources->cache);
    if (resources->mpi)
        resources->mpi->leave(status);
}
