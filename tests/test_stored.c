/* A bake's layers in their encodings, and reading and mixing a stored bake. */
#include "base/memory.h"
#include "io/image/encode.h"
#include "io/image/encode_exr.h"
#include "io/image/image.h"
#include "tests/support/folders.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    VALUES = 3 * 16 * 16
};

static exi_bake *bake_yard(desk *d, exi_bake_options options)
{
    desk_write_yard(d);
    desk_load(d, "yard.gltf");
    assert_ok(exi_scene_set_sky(d->scene, (const float[]){1, 2, 3}, NULL), NULL);
    exi_bake *bake;
    assert_ok(exi_bake_scene(d->scene, &options, &bake, &d->error), &d->error);
    return bake;
}

static void store(desk *d, const exi_bake *bake, exi_write_options options)
{
    options.size = sizeof options;
    options.threads = 1;
    options.monitor = desk_monitor(d);
    assert_ok(exi_bake_write(bake, desk_path(d, "out"), &options, &d->error), &d->error);
}

static exi_status restore(desk *d, const exi_scene *scene, const char *folder, exi_bake **bake)
{
    const exi_read_options options = {sizeof options, 1, desk_monitor(d)};
    return exi_bake_load(scene, desk_path(d, folder), &options, bake, &d->error);
}

static exi_scene *load_other(desk *d, const char *name)
{
    exi_scene *scene;
    assert_ok(exi_scene_load(desk_path(d, name), NULL, &scene, &d->error), &d->error);
    return scene;
}

/* Sets a layer to a ramp from 0 to `peak`, adding it if need be. */
static void paint(exi_bake *bake, exi_layer_kind kind, uint32_t part, const char *name, float peak)
{
    exi_image *pages = exi_bake_find_layer(bake, kind, part);
    pages = pages ? pages : exi_bake_add_layer(bake, kind, name);
    require(pages);
    for (int i = 0; i < VALUES; i++)
        ((float *)pages->pixels)[i] = peak * (float)i / (VALUES - 1);
}

/* `tolerance` is a share of each texel's largest channel. */
static void check_page(const float *page, const float *expected, double tolerance)
{
    require(page && expected);
    for (size_t i = 0; i < VALUES; i++) {
        const float *texel = expected + i - i % 3;
        const double size = fmaxf(fabsf(texel[0]), fmaxf(fabsf(texel[1]), fabsf(texel[2])));
        assert_near(page[i], expected[i], tolerance * size + (tolerance > 0 ? 0x1p-23 : 0));
    }
}

static void check_same(const exi_bake *copy, const exi_bake *bake, double tolerance)
{
    assert_int_equal(copy->info.layers, bake->info.layers);
    for (uint32_t i = 0; i < bake->info.layers; i++) {
        const exi_layer *layer = &bake->layers[i];
        const bool chosen = i == 0 || layer->kind == EXI_LAYER_GROUP;
        assert_int_equal(copy->layers[i].kind, layer->kind);
        assert_string_equal(copy->layers[i].name, layer->name);
        for (uint32_t page = 0; page < bake->atlas.page_count; page++)
            check_page(exi_bake_layer_page(copy, i, page), exi_bake_layer_page(bake, i, page),
                       chosen ? tolerance : 5e-4);
    }
}

static void halves_round_to_the_nearest(void **state)
{
    (void)state;
    float values[12] = {1 + 0x1p-11f, 1 + 0x3p-11f, -2.0009f, 65519,        1e9f,     -1e9f,
                        0x1p-24f,     0x1.1p-25f,   0x1p-25f, 0x3ff.9p-24f, 0x1p-14f, 0};
    const float expected[12] = {1,        1 + 0x1p-9f, -2, 65504,    65504,    -65504,
                                0x1p-24f, 0x1p-24f,    0,  0x1p-14f, 0x1p-14f, 0};
    exi_bytes file = {0};
    require(
        exi_exr_encode_scaled(&(exi_image){4, 1, EXI_IMAGE_RGB32F, values, NULL}, 1, true, &file));
    exi_decoded decoded;
    exi_image_decode_float(exi_bytes_span(&file), &decoded);
    require(decoded.status == EXI_OK);
    assert_memory_equal(decoded.image.pixels, expected, sizeof expected);
    exi_image_free(&decoded.image);
    exi_bytes_free(&file);
}

static void every_layer_comes_back_in_every_encoding(void **state)
{
    desk *d = *state;
    exi_bake *bake = bake_yard(d, tiny_bake_options()), *copy;
    paint(bake, EXI_LAYER_AMBIENT, 0, NULL, 1e6f);   /* too bright for halves */
    paint(bake, EXI_LAYER_CAUSTICS, 0, NULL, 1e-3f); /* too dim */
    paint(bake, EXI_LAYER_SHADOW_MASK, 0, NULL, 1);
    paint(bake, EXI_LAYER_DIRECTION, 0, NULL, -3);
    paint(bake, EXI_LAYER_GROUP, 0, "../\"</script>\n", 7);
    float coefficients[2 * 27] = {1, [53] = -2};
    bake->probes =
        (exi_probe_grid){.counts = {1, 2, 1},
                         .origin = {1e7, 0, 0.1},
                         .spacing = 0.5,
                         .coefficients = exi_duplicate(coefficients, 1, sizeof coefficients),
                         .buried = exi_duplicate("\0\1", 2, 1)};
    const double tolerances[] = {2e-7, 5e-4, 1.0 / 128};
    for (exi_encoding encoding = 0; encoding <= EXI_ENCODING_HDR; encoding++) {
        store(d, bake, (exi_write_options){.encoding = encoding, .divide_by_pi = true});
        assert_int_equal(d->warning_count, 0);
        assert_int_equal(desk_count_files(d, "out"), 4 + 2 + bake->info.layers);
        assert_ok(restore(d, d->scene, "out", &copy), &d->error);
        assert_int_equal(d->warning_count, 0);
        check_same(copy, bake, tolerances[encoding]);
        assert_memory_equal(copy->probes.coefficients, coefficients, sizeof coefficients);
        assert_true(copy->probes.buried[1] && copy->probes.counts[1] == 2);
        assert_near(copy->probes.origin[2], 0.1, 0);
        exi_bake_free(copy);
    }
    exi_image file;
    assert_ok(exi_image_read_float(desk_path(d, "out/group_0_0.hdr"), NULL, &file, &d->error),
              &d->error);
    assert_near(((float *)file.pixels)[VALUES - 1], 7 / EXI_PI, 0.02);
    exi_image_free(&file);
    exi_bake_free(bake);

    bake = bake_yard(d, tiny_bake_options());
    store(d, bake, (exi_write_options){0});
    assert_int_equal(desk_count_files(d, "out"), 3 + 1 + bake->info.layers);
    exi_bake_free(bake);
}

static void rgbm_keeps_what_halves_clip(void **state)
{
    desk *d = *state;
    exi_bake *bake = bake_yard(d, tiny_bake_options());
    paint(bake, EXI_LAYER_IRRADIANCE, 0, NULL, 1e5f);
    store(d, bake, (exi_write_options){.encoding = EXI_ENCODING_HALF, .png = EXI_PNG_RGBM});
    assert_holds(d->warnings, "lightmap_0.exr: light of up to 1e+05 is clipped to 65504");
    json_t *report = desk_read_json(d, "out/report.json");
    const double intensity = json_number_value(
        json_object_get(json_array_get(json_object_get(report, "lightmaps"), 0), "intensity"));
    json_decref(report);
    exi_bytes file = desk_read(d, "out/lightmap_0.png");
    exi_decoded png;
    exi_image_decode(exi_bytes_span(&file), &png);
    require(png.status == EXI_OK);
    float shown[VALUES];
    const uint8_t *rgbm = png.image.pixels;
    for (size_t i = 0; i < VALUES; i += 3, rgbm += 4)
        for (size_t c = 0; c < 3; c++)
            shown[i + c] = (float)(intensity * rgbm[c] * rgbm[3] / (255 * 255));
    check_page(shown, exi_bake_page(bake, 0), 1.0 / 255);
    exi_image_free(&png.image);
    exi_bytes_free(&file);
    exi_bake_free(bake);
}

static void a_bake_fits_its_scene_and_no_other(void **state)
{
    desk *d = *state;
    exi_bake_options options = tiny_bake_options();
    options.texel_size = 0.16f;
    options.seed = UINT64_MAX;
    exi_bake *bake = bake_yard(d, options), *copy;
    assert_true(bake->atlas.page_count > 1);
    store(d, bake, (exi_write_options){0});
    assert_ok(restore(d, d->scene, "out", &copy), &d->error);
    check_same(copy, bake, 0);
    assert_memory_equal(copy->atlas.uvs, bake->atlas.uvs, 4 * sizeof *bake->atlas.uvs);
    assert_memory_equal(copy->atlas.page, bake->atlas.page, 4 * sizeof *bake->atlas.page);
    assert_true(copy->options.seed == UINT64_MAX && copy->info.rays == bake->info.rays);
    exi_bake_free(copy);
    exi_bake_free(bake);

    /* scene.glb has the same materials and lamps, but no sky. */
    exi_scene *other = load_other(d, "out/scene.glb");
    assert_ok(restore(d, other, "out", &copy), &d->error);
    assert_int_equal(d->warning_count, 1);
    assert_holds(d->warnings, "baked with other lamps or sky");
    exi_bake_free(copy);
    assert_ok(exi_scene_set_sky(other, (const float[]){1, 2, 3}, NULL), NULL);
    other->materials[0].base_color[1] = 0.99f;
    assert_ok(restore(d, other, "out", &copy), &d->error);
    assert_int_equal(d->warning_count, 1);
    assert_holds(d->warnings, "baked with other materials");
    exi_bake_free(copy);
    other->positions[0].y += 1e-3f;
    assert_int_equal(restore(d, other, "out", &copy), EXI_ERROR_INPUT);
    assert_holds(d->error.message, "baked from other geometry");
    exi_scene_free(other);

    exi_bytes page = desk_read(d, "out/lightmap_1.exr");
    memset(page.data + page.size - 4, 0xff, 4);
    desk_write(d, "out/lightmap_1.exr", page.data, page.size);
    assert_int_equal(restore(d, d->scene, "out", &copy), EXI_ERROR_INPUT);
    assert_holds(d->error.message, "not finite");
    desk_write(d, "out/lightmap_1.exr", page.data, page.size - 10);
    exi_bytes_free(&page);
    assert_int_not_equal(restore(d, d->scene, "out", &copy), EXI_OK);
    assert_holds(d->error.message, "out/lightmap_1.exr: ");
    desk_write_text(d, "out/report.json", "{\"format\": \"exitance-bake\", \"format_version\": 2}");
    assert_int_equal(restore(d, d->scene, "out", &copy), EXI_ERROR_UNSUPPORTED);
    assert_null(copy);
}

static exi_status mix(desk *d, const char *folder, const exi_group_color *colors, size_t count)
{
    char from[sizeof d->path];
    snprintf(from, sizeof from, "%s", desk_path(d, "out"));
    const exi_write_options options = {.size = sizeof options, .threads = 1};
    return exi_bake_mix(from, colors, count, desk_path(d, folder), &options, &d->error);
}

static void mixing_recolours_the_light_and_its_sources(void **state)
{
    desk *d = *state;
    exi_bake *bake = bake_yard(d, tiny_bake_options()), *mixed;
    store(d, bake, (exi_write_options){0});
    assert_int_equal(mix(d, "mixed", NULL, 0), EXI_ERROR_INPUT);
    assert_holds(d->error.message, "no light groups");
    paint(bake, EXI_LAYER_GROUP, 0, "sky", 1);
    paint(bake, EXI_LAYER_GROUP, 1, "Left", 10);
    paint(bake, EXI_LAYER_GROUP, 2, "Right", 100);
    paint(bake, EXI_LAYER_GROUP, 3, "Glow", 1000);
    paint(bake, EXI_LAYER_OCCLUSION, 0, NULL, 1);
    store(d, bake, (exi_write_options){.divide_by_pi = true});
    exi_bake_free(bake);

    const exi_group_color colors[] = {{"sky", {0, 0, 0}},
                                      {"1", {3, 0.5f, 0}},
                                      {"Glow", {4, 2, 1}},
                                      {"Left", {1, 1, 1}},
                                      {"Moon", {1, 1, 1}}};
    assert_int_equal(mix(d, "mixed", colors, 4), EXI_ERROR_ARGUMENT);
    assert_holds(d->error.message, "\"Left\" is given two colours");
    assert_int_equal(mix(d, "mixed", colors + 4, 1), EXI_ERROR_ARGUMENT);
    assert_holds(d->error.message, "no light group \"Moon\"; there are 0 \"sky\", 1 \"Left\"");
    assert_int_equal(mix(d, "out/", colors, 3), EXI_ERROR_FILE);
    assert_ok(mix(d, "mixed", colors, 3), &d->error);

    const exi_scene *scene = desk_load(d, "mixed/scene.glb");
    assert_ok(restore(d, scene, "mixed", &mixed), &d->error);
    assert_int_equal(d->warning_count, 0);
    float expected[VALUES];
    for (int i = 0; i < VALUES; i++)
        expected[i] = (const float[]){4130, 2105, 1100}[i % 3] * (float)i / (VALUES - 1);
    check_page(exi_bake_page(mixed, 0), expected, 1e-6);
    assert_int_equal(mixed->info.layers, 2);
    assert_non_null(exi_bake_find_layer(mixed, EXI_LAYER_OCCLUSION, 0));
    assert_vector(exi_load3(scene->lamps[0].intensity), 6, 1, 0);
    assert_vector(exi_load3(scene->lamps[1].intensity), 2, 2, 2);
    assert_vector(exi_load3(scene->materials[0].emission), 4, 1, 0.25);
    exi_bake_free(mixed);
}

static void a_report_cannot_have_other_files_removed(void **state)
{
    desk *d = *state;
    exi_bake *bake = bake_yard(d, tiny_bake_options());
    store(d, bake, (exi_write_options){0});
    const int files = desk_count_files(d, "out");
    desk_write_text(d, "out/mine.png", "mine");
    desk_write_text(d, "out/view.html", "mine too");
    desk_write_text(d, "out/report.json",
                    "{\"format\": \"exitance-bake\", \"format_version\": 1,"
                    "\"lightmaps\": [{\"png\": \"mine.png\", \"exr\": \"../yard.bin\"}]}");
    store(d, bake, (exi_write_options){0});
    assert_int_equal(desk_count_files(d, "out"), files + 2);
    assert_int_equal(access(desk_path(d, "yard.bin"), F_OK), 0);
    exi_bake_free(bake);
}

static void an_input_in_the_way_is_found_before_the_bake(void **state)
{
    desk *d = *state;
    desk_write_png(d, "occlusion_0.png", 1, (const uint8_t[]){0, 255, 0, 255});
    desk_write_text(d, "a.mtl", "newmtl a\nmap_Kd occlusion_0.png\n");
    desk_write_text(d, "a.obj", "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl a\nf 1 2 3\n");
    const exi_scene *scene = desk_load(d, "a.obj");
    exi_bake_options options = tiny_bake_options();
    assert_ok(exi_bake_check_folder(scene, &options, d->folder, NULL, &d->error), &d->error);
    options.occlusion = true;
    assert_int_equal(exi_bake_check_folder(scene, &options, d->folder, NULL, &d->error),
                     EXI_ERROR_FILE);
    assert_holds(d->error.message, "occlusion_0.png: the scene was read from this file");
    assert_ok(exi_bake_check_folder(scene, &options, desk_path(d, "new"), NULL, &d->error),
              &d->error);
    assert_int_equal(desk_count_files(d, "."), 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(halves_round_to_the_nearest),
        desk_test(every_layer_comes_back_in_every_encoding),
        desk_test(rgbm_keeps_what_halves_clip),
        desk_test(a_bake_fits_its_scene_and_no_other),
        desk_test(mixing_recolours_the_light_and_its_sources),
        desk_test(a_report_cannot_have_other_files_removed),
        desk_test(an_input_in_the_way_is_found_before_the_bake),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
