/* What exitance-mpi.so offers. The command loads it only under mpirun, so that a plain run neither
 * needs MPI nor waits for it to load. */
#ifndef EXI_CLI_MPI_MODULE_H
#define EXI_CLI_MPI_MODULE_H

#include <exitance/exitance.h>

typedef struct cli_mpi {
    bool (*join)(exi_farm *farm);
    /* With a status other than 0, ends every rank and does not return. */
    void (*leave)(int status);
} cli_mpi;

#define CLI_MPI_SYMBOL "cli_mpi_module"

#endif
