#include "mpi/module.h"

#include <mpi.h>

/* MPI counts in ints, and takes scratch space the size of the message. */
enum {
    CHUNK_BYTES = 1 << 24
};

static bool merge(void *user, void *data, size_t bytes)
{
    (void)user;
    for (size_t at = 0; at < bytes; at += CHUNK_BYTES) {
        const int count = (int)(bytes - at < CHUNK_BYTES ? bytes - at : CHUNK_BYTES);
        if (MPI_Allreduce(MPI_IN_PLACE, (char *)data + at, count, MPI_BYTE, MPI_BOR,
                          MPI_COMM_WORLD) != MPI_SUCCESS)
            return false;
    }
    return true;
}

static bool join(exi_farm *farm)
{
    int threading, rank, ranks;
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading) != MPI_SUCCESS ||
        MPI_Comm_rank(MPI_COMM_WORLD, &rank) != MPI_SUCCESS ||
        MPI_Comm_size(MPI_COMM_WORLD, &ranks) != MPI_SUCCESS)
        return false;
    *farm = (exi_farm){.rank = (uint32_t)rank, .ranks = (uint32_t)ranks, .merge = merge};
    return true;
}

static void leave(int status)
{
    if (status != 0)
        MPI_Abort(MPI_COMM_WORLD, status);
    MPI_Finalize();
}

extern const cli_mpi cli_mpi_module;
const cli_mpi cli_mpi_module = {join, leave};
