#include "engine/validate/spectral.h"

#include "engine/validate/compare.h"
#include "engine/validate/cornell.h"

_Static_assert((EXI_BANDS - EXI_FIRST_LIT_BAND) % 3 == 0, "the lit bands fill their runs");

static const char SCENE[] = "cornell-spectral";

static exi_status render(exi_rig *rig, exi_palette palette, exi_take *take)
{
    const exi_cornell box = exi_cornell_plan(EXI_CORNELL_MEASURED, &palette);
    exi_scene *scene;
    exi_status status = exi_cornell_build(&box, &scene, rig->job.error);
    if (status == EXI_OK)
        status = exi_rig_render(rig, scene, EXI_MODE_MULTIPASS, rig->result->side, take);
    exi_scene_free(scene);
    return status;
}

static void add_band(exi_image *sum, const exi_image *run, int channel, exi_vec3 color)
{
    exi_vec3 *pixels = sum->pixels;
    const exi_vec3 *bands = run->pixels;
    for (size_t i = 0; i < (size_t)sum->width * sum->height; i++)
        pixels[i] = exi_add_scaled(pixels[i], color, exi_axis(bands[i], channel));
}

static exi_status add_run(exi_rig *rig, uint32_t first, exi_take *sum)
{
    exi_take run = {0};
    const exi_status status = render(rig, exi_palette_of_bands(first), &run);
    for (int channel = 0; channel < 3 && status == EXI_OK; channel++) {
        double color[3];
        exi_band_color(first + (uint32_t)channel, color);
        for (int part = 0; part <= EXI_COMPONENT_SPECULAR; part++)
            add_band(&sum->parts[part], &run.parts[part], channel, exi_direction(color));
    }
    exi_take_free(&run);
    return status;
}

static exi_status judge(exi_rig *rig, const exi_take *rgb, const exi_take *bands)
{
    const exi_image *found = &rgb->parts[EXI_COMPONENT_ALL];
    const exi_image *expected = &bands->parts[EXI_COMPONENT_ALL];
    double bias[3];
    for (int c = 0; c < 3; c++)
        bias[c] = exi_compare_total(found, c) / exi_compare_total(expected, c) - 1;
    /* The colours were derived to make the first bounce exact, so that much can be judged. */
    const double direct = exi_compare_error(&rgb->parts[EXI_COMPONENT_DIRECT],
                                            &bands->parts[EXI_COMPONENT_DIRECT], EXI_CELL);
    const struct {
        const char *measure;
        double error, tolerance;
    } rows[] = {{"direct error", direct, rig->standard.error},
                {"error", exi_compare_error(found, expected, EXI_CELL), EXI_UNJUDGED},
                {"red bias", bias[0], EXI_UNJUDGED},
                {"green bias", bias[1], EXI_UNJUDGED},
                {"blue bias", bias[2], EXI_UNJUDGED}};
    exi_status status = EXI_OK;
    for (size_t i = 0; i < sizeof rows / sizeof *rows && status == EXI_OK; i++)
        status = exi_rig_record(rig, (exi_check){.scene = SCENE,
                                                 .method = "multipass",
                                                 .measure = rows[i].measure,
                                                 .error = rows[i].error,
                                                 .tolerance = rows[i].tolerance});
    return status;
}

exi_status exi_check_spectrum(exi_rig *rig)
{
    exi_exhibit *study = &rig->result->studies[EXI_STUDY_SPECTRAL];
    study->scene = SCENE;
    exi_take rgb = {0}, bands = {0};
    exi_status status = exi_rig_begin(rig, "bands", 1 + (EXI_BANDS - EXI_FIRST_LIT_BAND) / 3, true);
    if (status == EXI_OK)
        status = render(rig, exi_palette_rgb(), &rgb);
    if (status == EXI_OK && !exi_take_create(&bands, rig->result->side))
        status = exi_fail_memory(rig->job.error);
    for (uint32_t first = EXI_FIRST_LIT_BAND; first < EXI_BANDS && status == EXI_OK; first += 3)
        status = add_run(rig, first, &bands);
    bands.exposure = rgb.exposure;
    if (status == EXI_OK)
        status = exi_rig_show(rig, study, "bands", &bands, NULL);
    if (status == EXI_OK)
        status = exi_rig_show(rig, study, "rgb", &rgb, &bands);
    if (status == EXI_OK)
        status = judge(rig, &rgb, &bands);
    exi_take_free(&rgb);
    exi_take_free(&bands);
    return status;
}
