/* What a release stored still opens, whole. tests/released/check.sh tries its programs and flags.
 */
#include "tests/support/folders.h"

#define STORED EXI_SOURCE_DIR "/tests/released/0.1.0/stored/"

static exi_bake *load_bake(desk *d, const char *folder)
{
    exi_bake *bake;
    const exi_read_options options = {sizeof options, 1, desk_monitor(d)};
    d->warning_count = 0;
    assert_ok(exi_bake_load(d->scene, folder, &options, &bake, &d->error), &d->error);
    return bake;
}

static void check_first_release(desk *d, const char *scene)
{
    assert_ok(exi_scene_load(scene, NULL, &d->scene, &d->error), &d->error);
    assert_int_equal(d->scene->lamp_count, 1);
    assert_int_equal(d->scene->camera_count, 1);
    exi_bake *bake = load_bake(d, STORED "bake");
    assert_int_equal(d->warning_count, 0);
    assert_int_equal(bake->info.layers, 11);
    assert_int_equal(bake->probes.counts[0] * bake->probes.counts[1] * bake->probes.counts[2], 18);
    const exi_vec3 *whole = bake->pages->pixels;
    const exi_vec3 *spot = exi_bake_find_layer(bake, EXI_LAYER_GROUP, 0)->pixels;
    const exi_vec3 *panel = exi_bake_find_layer(bake, EXI_LAYER_GROUP, 1)->pixels;
    double sum = 0;
    for (int i = 0; i < 64 * 64; i++) {
        assert_near(spot[i].x + panel[i].x, whole[i].x, 1e-4);
        sum += whole[i].x;
    }
    assert_true(sum > 64);
    exi_bake_free(bake);
}

static void first_release_fits_its_scene_file(void **state)
{
    check_first_release(*state, STORED "scene.json");
}

static void first_release_fits_its_own_glb(void **state)
{
    check_first_release(*state, STORED "bake/scene.glb");
}

static void write_patterned(desk *d, const char *color)
{
    char text[512];
    snprintf(text, sizeof text,
             "{\"version\":1,\"models\":[{\"file\":\"yard.gltf\"}],\"materials\":{\"Glow\":{"
             "\"pattern\":\"checker\",\"pattern_color\":%s}}}",
             color);
    desk_write_text(d, "a.json", text);
}

static void a_changed_pattern_makes_a_bake_stale(void **state)
{
    desk *d = *state;
    desk_write_yard(d);
    write_patterned(d, "0.9");
    const exi_bake_options options = tiny_bake_options();
    exi_bake *bake;
    assert_ok(exi_bake_scene(desk_load(d, "a.json"), &options, &bake, &d->error), &d->error);
    assert_ok(exi_bake_write(bake, desk_path(d, "out"), NULL, &d->error), &d->error);
    exi_bake_free(bake);
    desk_load(d, "out/scene.glb");
    exi_bake_free(load_bake(d, desk_path(d, "out")));
    assert_int_equal(d->warning_count, 0);
    write_patterned(d, "0.1");
    desk_load(d, "a.json");
    exi_bake_free(load_bake(d, desk_path(d, "out")));
    assert_holds(d->warnings, "other materials");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(first_release_fits_its_scene_file),
        desk_test(first_release_fits_its_own_glb),
        desk_test(a_changed_pattern_makes_a_bake_stale),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
