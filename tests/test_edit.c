/* Changing a scene between bakes, and the progress of a whole bake. */
#include "tests/support/folders.h"
#include "tests/support/studio.h"

static void a_changed_lamp_gives_its_new_light(void **state)
{
    (void)state;
    studio s = studio_open(32);
    studio_floor(&s, studio_grey(&s, 0.5f, 0), 1);
    studio_lamp(&s, EXI_LAMP_SUN, exi_v3(0, 0, 0), exi_v3(0, -1, 0), 7);
    studio_lamp(&s, EXI_LAMP_POINT, exi_v3(0, 1, 0), exi_v3(0, -1, 0), 1);
    studio_commit(&s);
    exi_error error;
    exi_lamp lamp;
    require(exi_scene_get_lamp(s.scene, 1, &lamp, sizeof lamp));
    lamp.position[1] = 4;
    lamp.intensity[0] = 32;
    assert_ok(exi_scene_set_lamp(s.scene, 1, &lamp, &error), &error);
    assert_ok(exi_scene_remove_lamp(s.scene, 0, &error), &error);

    require(exi_scene_get_lamp(s.scene, 0, &lamp, sizeof lamp));
    lamp.intensity[0] = -1;
    assert_int_equal(exi_scene_set_lamp(s.scene, 0, &lamp, &error), EXI_ERROR_INPUT);
    assert_int_equal(exi_scene_remove_lamp(s.scene, 1, &error), EXI_ERROR_ARGUMENT);
    assert_int_equal(exi_scene_set_colors(s.scene, 0, (float[]){2, 0, 0}, NULL, &error),
                     EXI_ERROR_ARGUMENT);
    assert_false(exi_scene_get_lamp(s.scene, 1, &lamp, sizeof lamp));
    studio_bake(&s);
    assert_near(studio_irradiance(&s, exi_v3(0, 0, 0), exi_v3(0, 1, 0)).x, 32.0 / 16, 0.01);
    studio_close(&s);
}

static void the_written_scene_follows_the_edits(void **state)
{
    desk *d = *state;
    desk_write_yard(d);
    desk_load(d, "yard.gltf");
    exi_error error;
    exi_lamp lamp;
    require(exi_scene_get_lamp(d->scene, 1, &lamp, sizeof lamp));
    lamp.position[2] = 1.5;
    lamp.intensity[1] = 8;
    assert_ok(exi_scene_set_lamp(d->scene, 1, &lamp, &error), &error);
    assert_ok(exi_scene_remove_lamp(d->scene, 0, &error), &error);
    assert_ok(exi_scene_set_colors(d->scene, 0, NULL, (float[]){4, 2, 0}, &error), &error);
    /* The floor has the default material, which the file does not list. */
    assert_ok(exi_scene_set_colors(d->scene, d->scene->objects[0].material,
                                   (float[]){0.5f, 0.25f, 0}, NULL, &error),
              &error);
    const exi_bake_options options = tiny_bake_options();
    exi_bake *bake;
    assert_ok(exi_bake_scene(d->scene, &options, &bake, &error), &error);
    assert_ok(exi_bake_write(bake, desk_path(d, "out"), NULL, &error), &error);
    exi_bake_free(bake);

    const exi_scene *again = desk_load(d, "out/scene.glb");
    assert_int_equal(again->lamp_count, 1);
    assert_string_equal(again->lamps[0].name, "Right");
    assert_vector(exi_direction(again->lamps[0].position), 2, 2, 1.5);
    assert_vector(exi_load3(again->lamps[0].intensity), 2, 8, 2);
    assert_vector(exi_load3(exi_scene_material(again, 0)->base_color), 0.5, 0.25, 0);
    assert_vector(exi_load3(exi_scene_material(again, 3)->emission), 4, 2, 0);
}

typedef struct fractions {
    double last, largest_step, stop_at;
} fractions;

static bool note_fraction(void *user, double done)
{
    fractions *seen = user;
    assert_true(done >= seen->last && seen->last < 1);
    seen->largest_step = fmax(seen->largest_step, done - seen->last);
    seen->last = done;
    return done < seen->stop_at;
}

static void one_fraction_covers_every_page(void **state)
{
    (void)state;
    studio s = studio_open(16);
    studio_room(&s, studio_grey(&s, 0.5f, 0), exi_v3(0, 0, 0), exi_v3(1, 1, 1));
    studio_lamp(&s, EXI_LAMP_POINT, exi_v3(0.5f, 0.5f, 0.5f), exi_v3(0, -1, 0), 1);
    fractions seen = {.stop_at = 2};
    s.options.texel_size = 0.08f;
    s.options.monitor = (exi_monitor){.user = &seen};
    s.options.overall_progress = note_fraction;
    studio_bake(&s);
    assert_true(s.bake->info.pages >= 4 && seen.last == 1 && seen.largest_step < 0.2);

    seen = (fractions){.stop_at = 0.5};
    exi_bake *bake;
    assert_int_equal(exi_bake_scene(s.scene, &s.options, &bake, NULL), EXI_ERROR_CANCELLED);
    studio_close(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_changed_lamp_gives_its_new_light),
                                       desk_test(the_written_scene_follows_the_edits),
                                       cmocka_unit_test(one_fraction_covers_every_page)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
