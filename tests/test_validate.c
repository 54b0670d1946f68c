/* The validation: its data, its files, and that it fails an engine whose light is wrong. */
#include "tests/support/command.h"
#include "tests/support/folders.h"

#include "engine/validate/box.h"
#include "engine/validate/compare.h"
#include "engine/validate/cornell.h"
#include "engine/validate/energy.h"
#include "engine/validate/rig.h"
#include "io/image/image.h"

#include <stdio.h>
#include <string.h>

/* The fault of the engine under test: this component is added in again, in these modes. */
static exi_component doubled;
static unsigned faulty_modes;

static void add_again(const float *sum, const float *part, size_t pixels)
{
    for (size_t i = 0; i < 3 * pixels; i++)
        ((float *)sum)[i] += part[i];
}

static exi_status render_twice(const exi_scene *scene, const exi_render_options *options,
                               exi_render **render, exi_error *error)
{
    assert_ok(exi_render_scene(scene, options, render, error), error);
    const float *part = exi_render_pixels(*render, doubled);
    const size_t pixels = (size_t)options->width * options->height;
    if (faulty_modes >> options->mode & 1) {
        add_again(exi_render_pixels(*render, EXI_COMPONENT_ALL), part, pixels);
        add_again(part, part, pixels);
    }
    return EXI_OK;
}

/* Counts the caustics twice if there are any, and else the indirect light. */
static exi_status bake_twice(const exi_scene *scene, const exi_bake_options *options,
                             exi_bake **bake, exi_error *error)
{
    assert_ok(exi_bake_scene(scene, options, bake, error), error);
    const float *part = NULL;
    exi_layer_info layer;
    for (uint32_t i = 0; exi_bake_get_layer(*bake, i, &layer, sizeof layer); i++)
        if (layer.kind == EXI_LAYER_CAUSTICS || (layer.kind == EXI_LAYER_AMBIENT && !part))
            part = exi_bake_layer_page(*bake, i, 0);
    require(part);
    add_again(exi_bake_page(*bake, 0), part, (size_t)options->resolution * options->resolution);
    return EXI_OK;
}

static exi_validate_options small_options(void)
{
    exi_validate_options options;
    exi_validate_options_init(&options, sizeof options);
    options.quality = EXI_QUALITY_DRAFT;
    options.side = EXI_MIN_VALIDATION_SIDE;
    options.threads = 1;
    return options;
}

static void open_faulty(exi_rig *rig, exi_component component, unsigned modes)
{
    doubled = component;
    faulty_modes = modes;
    const exi_validate_options options = small_options();
    assert_ok(exi_rig_open(rig, (exi_engine_calls){bake_twice, render_twice}, &options, NULL),
              NULL);
}

static exi_verdict verdict(const exi_rig *rig, const char *method, const char *measure)
{
    exi_check check;
    for (uint32_t i = 0; exi_validation_get_check(rig->result, i, &check, sizeof check); i++)
        if (strcmp(check.method, method) == 0 && strcmp(check.measure, measure) == 0)
            return check.verdict;
    fail_msg("there is no %s of %s", measure, method);
    return EXI_VERDICT_SHOWN;
}

static void direct_light_counted_twice_fails_and_the_files_say_so(void **state)
{
    desk *d = *state;
    exi_rig rig;
    open_faulty(&rig, EXI_COMPONENT_DIRECT, 1u << EXI_MODE_MULTIPASS);
    assert_ok(exi_check_box(&rig, EXI_CORNELL_MEASURED), NULL);
    assert_int_equal(verdict(&rig, "multipass", "error"), EXI_VERDICT_FAILED);
    assert_int_equal(verdict(&rig, "multipass", "bias"), EXI_VERDICT_FAILED);
    assert_int_equal(verdict(&rig, "multipass", "direct bias"), EXI_VERDICT_FAILED);
    assert_int_equal(verdict(&rig, "raster", "error"), EXI_VERDICT_SHOWN);
    assert_int_equal(verdict(&rig, "multipass", "worst region"), EXI_VERDICT_FAILED);
    assert_int_equal(exi_validation_failures(rig.result), 4);

    assert_ok(exi_validation_write(rig.result, d->folder, &d->error), &d->error);
    json_t *report = desk_read_json(d, "validation.json");
    assert_true(json_is_false(json_object_get(report, "passed")));
    json_decref(report);
    exi_bytes page = desk_read(d, "validation.html");
    assert_holds((const char *)page.data, "4 of 8 checks failed");
    exi_bytes_free(&page);
    exi_rig_close(&rig);
}

static void caustics_counted_twice_fail(void **state)
{
    (void)state;
    exi_rig rig;
    open_faulty(&rig, EXI_COMPONENT_CAUSTICS, 1u << EXI_MODE_MULTIPASS);
    rig.standard.box_samples *= 2; /* an image this small has few paths to find them with */
    assert_ok(exi_check_box(&rig, EXI_CORNELL_MIRROR_AND_GLASS), NULL);
    assert_int_equal(verdict(&rig, "multipass", "caustics bias"), EXI_VERDICT_FAILED);
    assert_int_equal(verdict(&rig, "multipass", "direct bias"), EXI_VERDICT_PASSED);
    exi_rig_close(&rig);
}

/* The images would agree with each other here. */
static void furnace_fails_a_fault_that_every_method_shares(void **state)
{
    (void)state;
    exi_rig rig;
    open_faulty(&rig, EXI_COMPONENT_INDIRECT, ~0u);
    assert_ok(exi_check_closed_forms(&rig, "furnace"), NULL);
    assert_int_equal(rig.result->check_count, 4);
    assert_int_equal(exi_validation_failures(rig.result), 4);
    exi_rig_close(&rig);
}

static void light_baked_twice_upsets_the_energy_balance(void **state)
{
    (void)state;
    exi_rig rig;
    open_faulty(&rig, EXI_COMPONENT_ALL, 0);
    assert_ok(exi_check_energy(&rig), NULL);
    assert_int_equal(exi_validation_failures(rig.result), 2);
    exi_rig_close(&rig);
}

static void results_that_are_not_numbers_fail(void **state)
{
    (void)state;
    exi_vec3 good = {1, 1, 1}, bad = {NAN, 1, 1};
    const exi_image reference = {1, 1, EXI_IMAGE_RGB32F, &good, NULL};
    const exi_image image = {1, 1, EXI_IMAGE_RGB32F, &bad, NULL};
    const exi_check checks[] = {{.error = exi_compare_bias(&image, &reference), .tolerance = 1},
                                {.error = exi_compare_error(&image, &reference, 1), .tolerance = 1},
                                {.tolerance = 1, .allowance = INFINITY}};
    exi_rig rig;
    open_faulty(&rig, EXI_COMPONENT_ALL, 0);
    for (int i = 0; i < 3; i++)
        assert_ok(exi_rig_record(&rig, checks[i]), NULL);
    assert_int_equal(exi_validation_failures(rig.result), 3);
    exi_rig_close(&rig);
}

static void the_command_passes_and_writes_its_folder(void **state)
{
    desk *d = *state;
    command_result result;
    run_exitance(&result, "validate", "-o", d->folder, "--quality", "draft", "--side", "32");
    assert_null(strstr(result.out, "FAILED"));
    assert_int_equal(result.status, 0);
    assert_holds(result.out, "not Cornell's photographs");
    /* Twelve images in two formats, nine differences, the page and the report. */
    assert_int_equal(desk_count_files(d, "."), 35);

    json_t *report = desk_read_json(d, "validation.json");
    assert_true(json_is_true(json_object_get(report, "passed")));
    assert_int_equal(json_integer_value(json_object_get(report, "format_version")), 1);
    json_decref(report);

    exi_bytes page = desk_read(d, "validation.html");
    int images = 0;
    for (const char *at = (const char *)page.data; (at = strstr(at + 1, "src=")); images++)
        assert_memory_equal(at, "src='data:image/png;base64,iVBORw0KGgo", 38);
    assert_int_equal(images, 21);
    exi_bytes_free(&page);

    /* As in the photographs, the red wall is on the left. */
    exi_image image;
    assert_ok(exi_image_read_float(desk_path(d, "cornell_multipass.exr"), NULL, &image, NULL),
              NULL);
    const exi_vec3 left = exi_image_pixel(&image, 3, 16), right = exi_image_pixel(&image, 28, 16);
    assert_true(left.x > 5 * left.y && right.y > right.x);
    exi_image_free(&image);
}

static bool refuse(void *user, const char *stage, double done)
{
    (void)user, (void)stage;
    return done == 0;
}

static void bad_options_and_cancelling_leave_nothing(void **state)
{
    (void)state;
    exi_validation *validation;
    exi_validate_options options = small_options();
    options.monitor.progress = refuse;
    assert_int_equal(exi_validate(&options, &validation, NULL), EXI_ERROR_CANCELLED);
    assert_null(validation);
    options.side = EXI_MIN_VALIDATION_SIDE - 1;
    assert_int_equal(exi_validate(&options, &validation, NULL), EXI_ERROR_ARGUMENT);
    options = small_options();
    options.quality = (exi_quality)3;
    assert_int_equal(exi_validate(&options, &validation, NULL), EXI_ERROR_ARGUMENT);
    exi_scene *scene;
    assert_int_equal(exi_cornell_box_create((exi_cornell_variant)2, &scene, NULL),
                     EXI_ERROR_ARGUMENT);
}

static FILE *open_published(const char *relative)
{
    char path[1024];
    outside_path_or_skip(relative, path, sizeof path);
    FILE *file = fopen(path, "r");
    require(file);
    return file;
}

/* Reads the numbers from a line's first digit on, each after one separator. */
static void scan(char *line, double *numbers, int count)
{
    char *at = line + strcspn(line, "0123456789");
    for (int i = 0; i < count; i++, at++)
        numbers[i] = strtod(at, &at);
}

/* Whether a face has these corners, in this order from any of them. */
static bool has_face(const exi_cornell *box, const double millimetres[12])
{
    for (uint32_t i = 0; i < 4 * box->face_count; i++) {
        float apart = 0;
        for (size_t k = 0; k < 4; k++)
            apart += exi_distance(exi_scale(box->faces[i / 4].quad.corners[(i + k) % 4], 1000),
                                  exi_direction(millimetres + 3 * k));
        if (apart < 0.01f)
            return true;
    }
    return false;
}

static void the_geometry_is_the_published_one(void **state)
{
    (void)state;
    const exi_palette palette = exi_palette_rgb();
    const exi_cornell box = exi_cornell_plan(EXI_CORNELL_MEASURED, &palette);
    FILE *file = open_published("cornell-measured/geometry.txt");
    int found = 0;
    for (char line[256]; fgets(line, sizeof line, file);) {
        double corners[12];
        /* Our ceiling is in four pieces, round the light. */
        if (strncmp(line, "quad", 4) == 0 && !strstr(line, "ceiling")) {
            scan(line, corners, 12);
            found += has_face(&box, corners);
        }
    }
    fclose(file);
    assert_int_equal(found, 15);
}

static void the_spectra_are_the_published_ones(void **state)
{
    (void)state;
    FILE *spectra = open_published("cornell-measured/spectra.csv");
    FILE *observer = open_published("cornell-measured/cie1931.csv");
    char line[256];
    require(fgets(line, sizeof line, spectra) && fgets(line, sizeof line, observer));
    /* The inverse of the library's matrix, and the integral of y bar from 400 to 700 nm. */
    const double to_xyz[3][3] = {
        {0.4124, 0.3576, 0.1805}, {0.2126, 0.7152, 0.0722}, {0.0193, 0.1192, 0.9505}};
    const double flat = 106.79;
    for (uint32_t band = 0; band < EXI_BANDS; band++) {
        double row[6], bars[4] = {0}, color[3];
        require(fgets(line, sizeof line, spectra));
        scan(line, row, 6);
        while (bars[0] < row[0] && fgets(line, sizeof line, observer))
            scan(line, bars, 4);
        for (exi_paint paint = 0; paint < EXI_PAINTS; paint++)
            assert_near(exi_band_reflectance(paint, band), row[1 + paint], 1e-9);
        exi_band_color(band, color);
        const double weight = row[5] * (band == EXI_BANDS - 1 ? 2 : 4) / flat;
        for (int k = 0; k < 3; k++)
            assert_near(to_xyz[k][0] * color[0] + to_xyz[k][1] * color[1] + to_xyz[k][2] * color[2],
                        bars[1 + k] * weight, 1e-3 * (bars[1] + bars[2] + bars[3]) * weight);
    }
    fclose(spectra);
    fclose(observer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(direct_light_counted_twice_fails_and_the_files_say_so),
        cmocka_unit_test(caustics_counted_twice_fail),
        cmocka_unit_test(furnace_fails_a_fault_that_every_method_shares),
        cmocka_unit_test(light_baked_twice_upsets_the_energy_balance),
        cmocka_unit_test(results_that_are_not_numbers_fail),
        desk_test(the_command_passes_and_writes_its_folder),
        cmocka_unit_test(bad_options_and_cancelling_leave_nothing),
        cmocka_unit_test(the_geometry_is_the_published_one),
        cmocka_unit_test(the_spectra_are_the_published_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
