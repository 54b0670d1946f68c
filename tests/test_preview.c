#include "engine/render/baked.h"
#include "engine/render/preview.h"
#include "engine/render/tone.h"
#include "engine/render/viewpoint.h"
#include "tests/support/studio.h"

static studio open_draft(void)
{
    studio s = studio_open(64);
    s.options.quality = EXI_QUALITY_DRAFT;
    return s;
}

static exi_image take_preview(const studio *s, uint32_t threads)
{
    exi_error error;
    exi_job job;
    exi_job_init(&job, threads, 0, NULL, &error);
    exi_image picture;
    assert_ok(exi_preview(s->bake, &job, &picture), &error);
    return picture;
}

static exi_camera find_viewpoint(studio *s)
{
    studio_bake(s);
    exi_error error;
    exi_job job;
    exi_job_init(&job, 0, 0, NULL, &error);
    exi_camera camera;
    assert_ok(exi_find_viewpoint(s->bake, &job, &camera), &error);
    return camera;
}

/* The linear colour at a share of the way across and down. */
static exi_vec3 color_at(const exi_image *picture, float across, float down)
{
    return exi_image_pixel(picture, (uint32_t)(across * (float)picture->width),
                           (uint32_t)(down * (float)picture->height));
}

/* Looks down on 2 x 2 m with -Z at the top. The floor is red at -X and grey at +X, and stops short
 * at z = 0.5. Its edge is slanted. */
static studio two_tiles(float sky, bool orthographic)
{
    studio s = open_draft();
    const uint32_t red = studio_material(&s, exi_v3(0.4f, 0.1f, 0.1f), exi_v3(0, 0, 0));
    studio_quad(&s, red, exi_v3(0, 0, 0.5f), exi_v3(0, 0, -2), exi_v3(-2, 0, 0.2f));
    studio_quad(&s, studio_grey(&s, 0.2f, 0), exi_v3(0, 0, 0.5f), exi_v3(2, 0, -0.2f),
                exi_v3(0, 0, -2));
    studio_sky(&s, sky);
    exi_camera camera;
    exi_camera_init(&camera, sizeof camera);
    camera.position[1] = 1;
    camera.forward[1] = camera.up[2] = -1;
    camera.forward[2] = camera.up[1] = 0;
    camera.orthographic = orthographic;
    camera.fov_y = EXI_PI_F / 2;
    camera.height = 2;
    camera.aspect = 1;
    exi_error error;
    assert_ok(exi_scene_add_camera(s.scene, &camera, &error), &error);
    studio_bake(&s);
    return s;
}

static void camera_sees_albedo_times_sky(void **state)
{
    (void)state;
    for (int orthographic = 0; orthographic < 2; orthographic++) {
        studio s = two_tiles(3, orthographic);
        const exi_view view = exi_view_make(s.scene, &s.scene->cameras[0], 1, 20, 20);
        const exi_vec2 points[] = {{5, 5}, {15, 5}, {10, 14.9f}, {10, 15.1f}};
        exi_sight sights[4];
        exi_baked_look(s.bake, &view, points, 4, sights);
        assert_near(sights[0].reflected.x, 0.4 * 3, 0.01);
        assert_near(sights[1].reflected.x, 0.2 * 3, 0.01);
        assert_near(sights[2].depth, 1, 1e-5);
        assert_int_equal(sights[3].side, EXI_NONE);
        assert_near(sights[3].emitted.y, 3, 0);
        studio_close(&s);
    }
}

static void exposure_follows_the_light(void **state)
{
    (void)state;
    for (int power = -4; power <= 4; power += 8) {
        studio s = two_tiles(powf(10, (float)power), false);
        exi_image picture = take_preview(&s, 0);
        assert_int_equal(picture.width, picture.height);
        const exi_vec3 red = color_at(&picture, 0.25f, 0.25f);
        const exi_vec3 grey = color_at(&picture, 0.75f, 0.25f);
        assert_near(grey.y, 0.4, 0.15);
        assert_near(grey.y / red.y, 2, 0.05);
        assert_true(color_at(&picture, 0.5f, 0.95f).y > 0.8f);
        exi_image_free(&picture);
        studio_close(&s);
    }
}

static void edges_are_smooth_on_any_thread_count(void **state)
{
    (void)state;
    studio s = two_tiles(1, true);
    exi_image picture = take_preview(&s, 1), again = take_preview(&s, 3);
    assert_memory_equal(picture.pixels, again.pixels, exi_image_bytes(&picture));
    /* Down each column, the floor's share of the pixels must add up to where its edge is. */
    const float floor = color_at(&picture, 0.75f, 0.25f).y, sky = color_at(&picture, 0.5f, 0.95f).y;
    const double half = picture.width / 2.0;
    for (uint32_t x = picture.width / 2 + 1; x < picture.width; x++) {
        double covered = 0;
        for (uint32_t y = 0; y < picture.height; y++)
            covered += (sky - exi_image_pixel(&picture, x, y).y) / (sky - floor);
        assert_near(covered, 1.5 * half - 0.1 * (x + 0.5 - half), 0.2);
    }
    exi_image_free(&picture);
    exi_image_free(&again);
    studio_close(&s);
}

static void roll_off_rises_and_stays_in_range(void **state)
{
    (void)state;
    assert_near(exi_roll_off(0.3f), 0.3, 1e-6);
    for (int step = 1; step < 100; step++)
        assert_true(exi_roll_off(0.1f * (float)step) > exi_roll_off(0.1f * (float)(step - 1)));
    exi_tone tone;
    exi_tone_init(&tone, 1);
    uint8_t rgba[4];
    exi_tone_encode(&tone, exi_tone_map(&tone, exi_v3(INFINITY, NAN, -1)), rgba);
    assert_memory_equal(rgba, ((uint8_t[]){255, 0, 0, 255}), 4);
}

static void furnish(studio *s)
{
    const uint32_t grey = studio_grey(s, 0.6f, 0);
    studio_box(s, grey, exi_v3(-0.6f, 0, -0.6f), exi_v3(-0.1f, 1.2f, -0.1f));
    studio_box(s, grey, exi_v3(0.1f, 0, 0.1f), exi_v3(0.6f, 0.6f, 0.6f));
    studio_lamp(s, EXI_LAMP_POINT, exi_v3(0, 1.7f, 0), exi_v3(0, -1, 0), 1);
}

static void viewpoint_looks_in_through_the_open_side(void **state)
{
    (void)state;
    studio s = open_draft();
    const uint32_t white = studio_grey(&s, 0.7f, 0);
    const exi_vec3 x = {2, 0, 0}, y = {0, 2, 0}, z = {0, 0, 2};
    studio_quad(&s, white, exi_v3(-1, 0, -1), z, x);
    studio_quad(&s, white, exi_v3(-1, 2, -1), x, z);
    studio_quad(&s, white, exi_v3(-1, 0, -1), x, y);
    studio_quad(&s, white, exi_v3(-1, 0, 1), y, x);
    studio_quad(&s, white, exi_v3(1, 0, -1), z, y);
    furnish(&s);
    const exi_camera camera = find_viewpoint(&s);
    assert_true(camera.position[0] < -1);
    assert_near(camera.forward[0], 1, 1e-5);
    studio_close(&s);
}

static void viewpoint_stands_inside_a_closed_room(void **state)
{
    (void)state;
    studio s = open_draft();
    studio_room(&s, studio_grey(&s, 0.7f, 0), exi_v3(-2, 0, -3), exi_v3(2, 2.5f, 3));
    furnish(&s);
    studio_sky(&s, 1);
    const exi_camera camera = find_viewpoint(&s);
    assert_near(camera.position[0], 0, 2);
    assert_near(camera.position[1], 1.25, 0.75);
    assert_near(camera.position[2], 0, 3);
    assert_near(camera.forward[1], 0, 0);
    /* It faces the furniture. */
    assert_true(camera.position[0] * camera.forward[0] + camera.position[2] * camera.forward[2] <
                0);
    studio_close(&s);
}

static void viewpoint_frames_an_object_and_not_its_ground(void **state)
{
    (void)state;
    studio s = open_draft();
    const uint32_t grey = studio_grey(&s, 0.6f, 0);
    studio_floor(&s, grey, 40);
    studio_box(&s, grey, exi_v3(2, 0, 2), exi_v3(3, 1, 3));
    studio_sky(&s, 1);
    const exi_camera camera = find_viewpoint(&s);
    const exi_vec3 to_object = exi_sub(exi_v3(2.5f, 0.5f, 2.5f), exi_direction(camera.position));
    assert_near(exi_length(to_object), 3, 1);
    assert_near(exi_dot(exi_normalize(to_object), exi_direction(camera.forward)), 1, 0.005);
    assert_true(camera.forward[1] < -0.2 && fabs(camera.forward[0]) > 0.2 &&
                fabs(camera.forward[2]) > 0.2);
    studio_close(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(camera_sees_albedo_times_sky),
        cmocka_unit_test(exposure_follows_the_light),
        cmocka_unit_test(edges_are_smooth_on_any_thread_count),
        cmocka_unit_test(roll_off_rises_and_stays_in_range),
        cmocka_unit_test(viewpoint_looks_in_through_the_open_side),
        cmocka_unit_test(viewpoint_stands_inside_a_closed_room),
        cmocka_unit_test(viewpoint_frames_an_object_and_not_its_ground),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
