/* The files of a stored bake: report.json, probes.bin, or a page, by how the input starts. */
#include "harness.h"

#include "io/bake/add_exr.h"
#include "io/bake/probes.h"

#include <exitance/exitance.h>

#include <stdlib.h>

/* fuzz/run copies the first release's scene and its bake into the scratch folder. */
static void load_report(const uint8_t *data, size_t size)
{
    static exi_scene *scene;
    if (!scene && exi_scene_load("stored/scene.json", NULL, &scene, NULL) != EXI_OK)
        abort();
    fuzz_write("stored/bake/report.json", data, size);
    exi_bake *bake;
    exi_bake_load(scene, "stored/bake", &(exi_read_options){.threads = 1}, &bake, NULL);
    exi_bake_free(bake);
}

static void add_page(const uint8_t *data, size_t size)
{
    fuzz_write("input.exr", data, size);
    exi_vec3 pixels[4] = {{0}};
    exi_image page = {2, 2, EXI_IMAGE_RGB32F, pixels, NULL};
    exi_job job;
    exi_job_init(&job, 1, 0, NULL, NULL);
    bool taken;
    exi_add_plain_exr("input.exr", exi_v3(1, 1, 1), &page, &job, &taken);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const exi_span input = {data, size};
    if (exi_span_starts(input, "{")) {
        load_report(data, size);
    } else if (exi_span_starts(input, "v/1")) {
        add_page(data, size);
    } else {
        exi_probe_grid grid = {0};
        exi_probes_decode(input, "probes.bin", &grid, NULL);
        free((void *)grid.coefficients);
        free((void *)grid.buried);
    }
    return 0;
}
