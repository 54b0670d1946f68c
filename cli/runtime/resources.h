/* What a large bake uses beyond one run on one machine: checkpoints, a cache, and a farm. */
#ifndef CLI_RUNTIME_RESOURCES_H
#define CLI_RUNTIME_RESOURCES_H

#include "mpi/module.h"
#include "options/options.h"

/* Starts as all zeros. */
typedef struct cli_resources {
    const char *cache_folder;
    uint64_t memory;
    float checkpoint_seconds;
    bool checkpoint_given, incremental;

    exi_store *cache, *checkpoints;
    const cli_mpi *mpi;
    uint32_t rank;
} cli_resources;

extern const cli_option cli_resource_options[];

/* Joins the farm if the command runs under mpirun, and fills in the options for a bake into
 * `folder`. On failure, says what is wrong. */
bool cli_resources_open(cli_resources *resources, const char *folder, exi_bake_options *options);

/* Removes the checkpoints if the job is done. Otherwise, on a farm, ends every rank. */
void cli_resources_close(cli_resources *resources, int status);

#endif
