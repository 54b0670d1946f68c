/* One row at a time stays in the cache, where the general reader would make two whole copies. */
#include "io/bake/add_exr.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "io/image/exr_setup.h"

#include <string.h>
#include <sys/stat.h>

enum {
    TASK_ROWS = 64
};

typedef struct adder {
    exr_context_t exr;
    exi_vec3 weight;
    exi_image *image;
    atomic_bool damaged;
} adder;

static bool is_plain(exr_const_context_t exr, const exi_image *image)
{
    exr_compression_t compression;
    exr_storage_t storage;
    exr_attr_box2i_t box;
    const exr_attr_chlist_t *channels;
    if (exr_get_compression(exr, 0, &compression) != EXR_ERR_SUCCESS ||
        exr_get_storage(exr, 0, &storage) != EXR_ERR_SUCCESS ||
        exr_get_data_window(exr, 0, &box) != EXR_ERR_SUCCESS ||
        exr_get_channels(exr, 0, &channels) != EXR_ERR_SUCCESS || channels->num_channels != 3)
        return false;
    const char *const names[] = {"B", "G", "R"};
    for (int c = 0; c < 3; c++) {
        const exr_attr_chlist_entry_t *channel = &channels->entries[c];
        if (strcmp(channel->name.str, names[c]) != 0 || channel->pixel_type != EXR_PIXEL_FLOAT ||
            channel->x_sampling != 1 || channel->y_sampling != 1)
            return false;
    }
    return compression == EXR_COMPRESSION_NONE && storage == EXR_STORAGE_SCANLINE &&
           box.min.x == 0 && box.min.y == 0 && box.max.x == (int)image->width - 1 &&
           box.max.y == (int)image->height - 1;
}

/* OpenEXR lets several threads read chunks of one file. */
static bool add_rows(void *context, exi_range rows)
{
    adder *a = context;
    const size_t width = a->image->width;
    float *row = exi_alloc(width, sizeof(exi_vec3));
    if (!row)
        return false;
    for (size_t y = rows.begin; y < rows.end; y++) {
        exr_chunk_info_t chunk;
        if (exr_read_scanline_chunk_info(a->exr, 0, (int)y, &chunk) != EXR_ERR_SUCCESS ||
            chunk.packed_size != width * sizeof(exi_vec3) ||
            exr_read_chunk(a->exr, 0, &chunk, row) != EXR_ERR_SUCCESS) {
            a->damaged = true;
            break;
        }
        exi_vec3 *to = (exi_vec3 *)a->image->pixels + y * width;
        float check = 0; /* stays 0 if every value is finite */
        for (size_t x = 0; x < width; x++) {
            const exi_vec3 value = exi_v3(row[2 * width + x], row[width + x], row[x]);
            to[x] = exi_add(to[x], exi_mul(value, a->weight));
            check += exi_sum(exi_scale(value, 0));
        }
        if (check != 0)
            a->damaged = true;
    }
    free(row);
    return true;
}

exi_status exi_add_plain_exr(const char *path, exi_vec3 weight, exi_image *image, exi_job *job,
                             bool *taken)
{
    exr_context_initializer_t setup = exi_exr_setup();
    adder a = {.weight = weight, .image = image};
    struct stat about;
    *taken = stat(path, &about) == 0 && S_ISREG(about.st_mode) &&
             exr_start_read(&a.exr, path, &setup) == EXR_ERR_SUCCESS && is_plain(a.exr, image);
    /* The last row must end the file, or it has been cut short. */
    exr_chunk_info_t last;
    *taken =
        *taken &&
        exr_read_scanline_chunk_info(a.exr, 0, (int)image->height - 1, &last) == EXR_ERR_SUCCESS &&
        last.data_offset + last.packed_size == (uint64_t)about.st_size;
    const exi_status status =
        *taken ? exi_parallel_quiet(job, image->height, TASK_ROWS, add_rows, &a) : EXI_OK;
    if (a.exr)
        exr_finish(&a.exr);
    return status == EXI_OK && a.damaged
               ? exi_fail_at(job->error, EXI_ERROR_INPUT, path, 0,
                             "damaged EXR: a row is unreadable, or not finite")
               : status;
}
