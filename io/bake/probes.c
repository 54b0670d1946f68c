#include "io/bake/probes.h"

#include "base/memory.h"

#include <string.h>

static const char MAGIC[] = "EXIPROBE";

enum {
    FORMAT_VERSION = 1
};

static const size_t PROBE_SIZE = 27 * sizeof(float);

typedef struct probe_header {
    char magic[8];
    uint32_t version, counts[3];
    double origin[3], spacing;
} probe_header;

_Static_assert(sizeof(probe_header) == 56, "the header has no padding");

bool exi_probes_encode(const exi_probe_grid *grid, exi_bytes *file)
{
    probe_header header = {.version = FORMAT_VERSION, .spacing = grid->spacing};
    memcpy(header.magic, MAGIC, sizeof header.magic);
    memcpy(header.counts, grid->counts, sizeof header.counts);
    memcpy(header.origin, grid->origin, sizeof header.origin);
    const size_t count = exi_probes_count(grid);
    return exi_bytes_append(file, &header, sizeof header) &&
           exi_bytes_append(file, grid->coefficients, count * PROBE_SIZE) &&
           exi_bytes_append(file, grid->buried, count);
}

exi_status exi_probes_decode(exi_span file, const char *path, exi_probe_grid *grid,
                             exi_error *error)
{
    probe_header header;
    if (file.size < sizeof header || !exi_span_starts(file, MAGIC))
        return exi_fail_at(error, EXI_ERROR_INPUT, path, 0, "not a file of light probes");
    memcpy(&header, file.data, sizeof header);
    if (header.version != FORMAT_VERSION)
        return exi_fail_at(error, EXI_ERROR_UNSUPPORTED, path, 0,
                           "format version %u needs a later Exitance", header.version);
    const double claimed = (double)header.counts[0] * header.counts[1] * header.counts[2];
    if (claimed * (double)(PROBE_SIZE + 1) != (double)(file.size - sizeof header))
        return exi_fail_at(error, EXI_ERROR_INPUT, path, 0,
                           "the file's length does not fit its %.0f probes", claimed);
    const size_t count = (size_t)claimed;
    const uint8_t *data = file.data + sizeof header;
    memcpy(grid->counts, header.counts, sizeof header.counts);
    memcpy(grid->origin, header.origin, sizeof header.origin);
    grid->spacing = header.spacing;
    grid->coefficients = exi_duplicate(data, count, PROBE_SIZE);
    grid->buried = exi_duplicate(data + count * PROBE_SIZE, count, 1);
    return grid->coefficients && grid->buried ? EXI_OK : exi_fail_memory(error);
}
