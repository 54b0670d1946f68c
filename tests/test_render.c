/* The five modes, against closed forms and against each other. */
#include "tests/support/studio.h"

#include <string.h>

enum {
    SIDE = 16,
    PIXELS = SIDE * SIDE
};

typedef struct shoot {
    studio s;
    exi_camera camera;
    exi_render_options options;
    exi_bake_options bake;
    exi_render *render;
} shoot;

static const exi_vec3 DOWN = {0, -1, 0};

/* Looks straight down from y = 0.5 on a square of `width` metres, with +X right and +Z down. */
static shoot shoot_open(float width)
{
    shoot t = {.s = studio_open(32)};
    exi_camera_init(&t.camera, sizeof t.camera);
    t.camera.position[1] = 0.5;
    memcpy(t.camera.forward, (double[3]){0, -1, 0}, sizeof t.camera.forward);
    memcpy(t.camera.up, (double[3]){0, 0, -1}, sizeof t.camera.up);
    t.camera.orthographic = true;
    t.camera.height = width;
    exi_render_options_init(&t.options, sizeof t.options);
    t.options.width = t.options.height = SIDE;
    t.options.components = true;
    t.options.threads = 1;
    t.options.ambient[0] = 0;
    exi_bake_options_init(&t.bake, sizeof t.bake);
    t.bake.resolution = 32;
    t.bake.patches = 200;
    return t;
}

static void shoot_close(shoot *t)
{
    exi_render_free(t->render);
    studio_close(&t->s);
}

static const float *take(shoot *t, exi_render_mode mode, uint32_t samples)
{
    if (!t->s.scene->committed)
        studio_commit(&t->s);
    exi_render_options options = t->options;
    options.mode = mode;
    options.samples = samples;
    options.camera = &t->camera;
    options.bake = &t->bake;
    exi_render_free(t->render);
    exi_error error;
    assert_ok(exi_render_scene(t->s.scene, &options, &t->render, &error), &error);
    return exi_render_pixels(t->render, EXI_COMPONENT_ALL);
}

static double mean(const float *pixels)
{
    double sum = 0;
    for (int i = 0; i < 3 * PIXELS; i++)
        sum += pixels[i];
    return sum / (3 * PIXELS);
}

static double part(const shoot *t, exi_component component)
{
    return mean(exi_render_pixels(t->render, component));
}

static float pixel(const float *pixels, size_t x, size_t y)
{
    return pixels[3 * (y * SIDE + x)];
}

static exi_material finish(float color, float metallic, float roughness, float transmission)
{
    exi_material m;
    exi_material_init(&m, sizeof m);
    m.base_color[0] = m.base_color[1] = m.base_color[2] = color;
    m.metallic = metallic;
    m.roughness = roughness;
    m.transmission = transmission;
    return m;
}

static uint32_t use(shoot *t, exi_material m)
{
    exi_error error;
    uint32_t index;
    assert_ok(exi_scene_add_material(t->s.scene, &m, &index, &error), &error);
    return index;
}

/* Walls that emit 1 and reflect a half show 1 + 1/2 + the 1/2 that is left. Seen from behind they
 * have no lightmap, and multipass has to gather. */
static void a_furnace_shows_its_series(void **state)
{
    (void)state;
    for (int inside_out = 0; inside_out < 2; inside_out++) {
        shoot t = shoot_open(1);
        exi_material wall = finish(0.5f, 0, 1, 0);
        wall.emission[0] = wall.emission[1] = wall.emission[2] = 1;
        wall.double_sided = inside_out;
        t.bake.patches = 2000; /* enough in view to average out their noise */
        (inside_out ? studio_box : studio_room)(&t.s, use(&t, wall), exi_v3(-1, 0, -1),
                                                exi_v3(1, 1, 1));
        const exi_render_mode modes[] = {EXI_MODE_PATH, EXI_MODE_MULTIPASS, EXI_MODE_RADIOSITY};
        for (int i = 0; i < 3 - inside_out; i++) {
            assert_near(mean(take(&t, modes[i], i == 0 ? 64 : 4)), 2, 0.01);
            assert_near(part(&t, EXI_COMPONENT_EMITTED), 1, 1e-5);
            assert_near(part(&t, EXI_COMPONENT_DIRECT), 0.5, 0.005);
            assert_near(part(&t, EXI_COMPONENT_INDIRECT), 0.5, 0.01);
        }
        shoot_close(&t);
    }
}

/* In the furnace the indirect light is even, so a constant can stand for it exactly. So it can for
 * the sky over open ground. */
static void the_ambient_term_is_the_mean_indirect_light(void **state)
{
    (void)state;
    for (int open = 0; open < 2; open++) {
        shoot t = shoot_open(1);
        t.options.ambient[0] = -1;
        exi_material wall = finish(0.5f, 0, 1, 0);
        wall.emission[0] = wall.emission[1] = wall.emission[2] = open ? 0 : 1;
        (open ? studio_box : studio_room)(&t.s, use(&t, wall), exi_v3(-1, -1, -1),
                                          exi_v3(1, open ? 0 : 1, 1));
        assert_int_equal(exi_scene_set_sky(t.s.scene, (float[3]){1, 1, 1}, NULL), EXI_OK);
        for (int raster = 0; raster < 2; raster++) {
            take(&t, raster ? EXI_MODE_RASTER : EXI_MODE_RAYTRACE, 1);
            assert_near(part(&t, EXI_COMPONENT_INDIRECT), 0.5, 0.01);
        }
        shoot_close(&t);
    }
}

static void glass_and_mirrors_vanish_under_an_even_sky(void **state)
{
    (void)state;
    for (int kind = 0; kind < 3; kind++) {
        shoot t = shoot_open(0.4f);
        exi_material m = finish(1, kind == 0 ? 1.0f : 0.0f, 0, 1);
        m.solid = kind == 1;
        studio_sphere(&t.s, use(&t, m), exi_v3(0, 0, 0), 0.2f, 12);
        studio_sky(&t.s, 1);
        assert_near(mean(take(&t, EXI_MODE_PATH, 8)), 1, 0.003);
        assert_near(mean(take(&t, EXI_MODE_RAYTRACE, 8)), 1, 0.003);
        assert_true(part(&t, EXI_COMPONENT_SPECULAR) > (kind == 2 ? 0.1 : 0.7));
        shoot_close(&t);
    }
}

/* A lamp of 1 candela, 1 m above the origin, on a floor that reflects a half. */
static double lamp_light(size_t x, size_t y, float width)
{
    const double u = (((double)x + 0.5) / SIDE - 0.5) * width,
                 v = (((double)y + 0.5) / SIDE - 0.5) * width;
    return 0.5 / EXI_PI * pow(1 + u * u + v * v, -1.5);
}

static void a_lamp_lights_a_floor_and_casts_a_shadow(void **state)
{
    (void)state;
    shoot t = shoot_open(2);
    studio_floor(&t.s, studio_grey(&t.s, 0.5f, 0), 4);
    /* Above the camera. Its shadow covers x and z from 0.25 to 1.25. */
    studio_quad(&t.s, studio_grey(&t.s, 0, 0), exi_v3(0.1f, 0.6f, 0.1f), exi_v3(0.4f, 0, 0),
                exi_v3(0, 0, 0.4f));
    studio_lamp(&t.s, EXI_LAMP_POINT, exi_v3(0, 1, 0), DOWN, 1);
    const exi_render_mode modes[] = {EXI_MODE_MULTIPASS, EXI_MODE_RAYTRACE, EXI_MODE_PATH,
                                     EXI_MODE_RASTER};
    t.options.quality = EXI_QUALITY_DRAFT;
    for (int i = 0; i < 4; i++) {
        const float *image = take(&t, modes[i], 16);
        for (size_t k = 0; k < PIXELS; k++) {
            const size_t x = k % SIDE, y = k / SIDE;
            if (x > 10 && y > 10)
                assert_near(pixel(image, x, y), 0, 1e-6);
            else if (x < 9 || y < 9)
                assert_near(pixel(image, x, y) / lamp_light(x, y, 2), 1, 0.01);
        }
    }
    t.options.no_shadows = true;
    assert_near(pixel(take(&t, EXI_MODE_RASTER, 1), 12, 12) / lamp_light(12, 12, 2), 1, 1e-4);
    shoot_close(&t);
}

static void raster_follows_the_classic_formulas(void **state)
{
    (void)state;
    shoot t = shoot_open(2);
    studio_floor(&t.s, studio_grey(&t.s, 0.5f, 0), 2);
    studio_lamp(&t.s, EXI_LAMP_SPOT, exi_v3(0, 1, 0), DOWN, 1);
    t.options.no_shadows = true;
    t.options.spot_exponent = 5;
    memcpy(t.options.attenuation, (float[3]){1, 2, 3}, sizeof t.options.attenuation);
    const float *image = take(&t, EXI_MODE_RASTER, 1);
    const double d = sqrt(1 + 2 * 0.4375 * 0.4375);
    assert_near(pixel(image, 4, 4), 0.5 / EXI_PI * pow(d, -6) / (1 + 2 * d + 3 * d * d), 1e-6);
    assert_near(pixel(image, 1, 1), 0, 0);

    /* The cone misses every corner, and holds each triangle's middle. */
    t.options.shading = EXI_SHADING_GOURAUD;
    assert_near(mean(take(&t, EXI_MODE_RASTER, 1)), 0, 0);
    t.options.shading = EXI_SHADING_FLAT;
    const double e = sqrt(11.0 / 9);
    assert_near(mean(take(&t, EXI_MODE_RASTER, 1)),
                0.5 / EXI_PI * pow(e, -6) / (1 + 2 * e + 3 * e * e), 1e-6);
    shoot_close(&t);
}

static void highlights_have_their_closed_forms(void **state)
{
    (void)state;
    shoot t = shoot_open(1);
    studio_floor(&t.s, use(&t, finish(1, 1, 0.5f, 0)), 2);
    studio_lamp(&t.s, EXI_LAMP_SUN, exi_v3(0, 0, 0), DOWN, 1);
    /* Head-on, with a width of 1/4 and so an exponent of 30. A sixteenth of the metal is matte. */
    const double polish = 15.0 / 16, ggx = polish * 16 / (4 * EXI_PI);
    take(&t, EXI_MODE_PATH, 1);
    assert_near(part(&t, EXI_COMPONENT_SPECULAR), ggx, 1e-4);
    take(&t, EXI_MODE_RAYTRACE, 1);
    assert_near(part(&t, EXI_COMPONENT_SPECULAR), ggx, 1e-4);
    t.options.no_shadows = true;
    take(&t, EXI_MODE_RASTER, 1);
    assert_near(part(&t, EXI_COMPONENT_SPECULAR), polish * 38 / (8 * EXI_PI), 1e-4);
    t.options.highlight = EXI_HIGHLIGHT_PHONG;
    take(&t, EXI_MODE_RASTER, 1);
    assert_near(part(&t, EXI_COMPONENT_SPECULAR), polish * 9.5 / (2 * EXI_PI), 1e-4);
    shoot_close(&t);
}

static void a_shade_glows_from_behind_and_a_pane_dims_the_sun(void **state)
{
    (void)state;
    shoot t = shoot_open(1);
    exi_material shade = finish(0, 0, 1, 0);
    shade.diffuse_transmission = 0.4f;
    studio_floor(&t.s, use(&t, shade), 2);
    studio_quad(&t.s, use(&t, finish(1, 0, 0, 1)), exi_v3(-1, -100, -1), exi_v3(2, 0, 0),
                exi_v3(0, 0, 2));
    studio_lamp(&t.s, EXI_LAMP_SUN, exi_v3(0, 0, 0), exi_v3(0, 1, 0), 1);
    const exi_render_mode modes[] = {EXI_MODE_MULTIPASS, EXI_MODE_RAYTRACE, EXI_MODE_PATH};
    for (int i = 0; i < 3; i++)
        assert_near(mean(take(&t, modes[i], 2)), 0.4 / EXI_PI * 3 / 3.25, 1e-4);
    shoot_close(&t);
}

/* A wall of mirror sends the floor a second sun, which no ray from the eye could find. */
static void multipass_shows_a_caustic_once(void **state)
{
    (void)state;
    shoot t = shoot_open(0.5f);
    studio_floor(&t.s, studio_grey(&t.s, 0.5f, 0), 2);
    studio_quad(&t.s, use(&t, finish(1, 1, 0, 0)), exi_v3(1, 0, -1), exi_v3(0, 0, 2),
                exi_v3(0, 2, 0));
    studio_lamp(&t.s, EXI_LAMP_SUN, exi_v3(0, 0, 0), exi_v3(1, -1, 0), 1);
    const double sun = 0.5 / EXI_PI * sqrt(0.5);
    assert_near(mean(take(&t, EXI_MODE_MULTIPASS, 1)) / sun, 2, 0.02);
    assert_near(part(&t, EXI_COMPONENT_CAUSTICS) / sun, 1, 0.02);
    shoot_close(&t);
}

/* The top row of four covers the sky within 45 degrees of straight up, half of a floor's view. */
static void a_sky_image_is_counted_once(void **state)
{
    (void)state;
    shoot t = shoot_open(1);
    studio_floor(&t.s, studio_grey(&t.s, 0.5f, 0), 2);
    float sky[4][16][3];
    for (int i = 0; i < 4 * 16 * 3; i++)
        sky[i / 48][i / 3 % 16][i % 3] = i < 3 ? 321 : 1;
    exi_error error;
    assert_ok(exi_scene_set_sky_image(t.s.scene, 16, 4, &sky[0][0][0], 0, &error), &error);
    assert_near(mean(take(&t, EXI_MODE_PATH, 64)), 0.5 * (1 + 320.0 / 32), 0.03);
    assert_near(mean(take(&t, EXI_MODE_MULTIPASS, 4)), 0.5 * (1 + 320.0 / 32), 0.03);
    shoot_close(&t);
}

/* The two share no code for finding the light that falls on a diffuse surface. */
static void path_and_raytrace_agree_on_many_lights(void **state)
{
    (void)state;
    shoot t = shoot_open(2);
    studio_floor(&t.s, studio_grey(&t.s, 0.5f, 0), 4);
    studio_sphere(&t.s, studio_grey(&t.s, 0, 3), exi_v3(0.5f, 1, 0), 0.3f, 5);
    studio_box(&t.s, studio_grey(&t.s, 0, 0), exi_v3(-0.3f, 0.55f, -0.3f),
               exi_v3(0.1f, 0.6f, 0.3f));
    for (int i = 0; i < 6; i++)
        studio_lamp(&t.s, i % 2 ? EXI_LAMP_SPOT : EXI_LAMP_POINT,
                    exi_v3(0.4f * (float)i - 1, 0.9f, 0.5f), exi_v3(0.3f, -1, -0.2f * (float)i),
                    0.1f);
    const double traced = mean(take(&t, EXI_MODE_RAYTRACE, 16));
    assert_near(mean(take(&t, EXI_MODE_PATH, 128)) / traced, 1, 0.005);
    shoot_close(&t);
}

/* The lens is half way from the plane in focus, so an edge spreads over half its width. */
static void a_lens_blurs_an_edge_by_similar_triangles(void **state)
{
    (void)state;
    shoot t = shoot_open(1);
    studio_quad(&t.s, studio_grey(&t.s, 0, 1), exi_v3(0, 0, -2), exi_v3(0, 0, 4), exi_v3(2, 0, 0));
    t.camera.orthographic = false;
    t.camera.fov_y = EXI_PI_F / 2;
    t.camera.aperture = 1;
    t.options.no_shadows = true;
    const exi_render_mode modes[] = {EXI_MODE_PATH, EXI_MODE_RASTER};
    for (int i = 0; i < 2; i++) {
        t.camera.focus = 0.5f;
        assert_near(pixel(take(&t, modes[i], 8), 7, 8), 0, 0);
        t.camera.focus = 1;
        const float *image = take(&t, modes[i], 128);
        for (size_t x = 0; x < SIDE; x++) {
            const double h = fmin(fmax(((double)x - 7.5) / 4, -1), 1);
            assert_near(pixel(image, x, 8), 0.5 + (h * sqrt(1 - h * h) + asin(h)) / EXI_PI, 0.04);
        }
    }
    shoot_close(&t);
}

static void raster_textures_are_right_in_perspective(void **state)
{
    (void)state;
    shoot t = shoot_open(1);
    exi_material m = finish(0, 0, 1, 0);
    m.emission[0] = 1;
    const float ramp[4][4] = {{0, 0, 0, 1}, {1, 0, 0, 1}, {2, 0, 0, 1}, {3, 0, 0, 1}};
    exi_error error;
    assert_ok(exi_scene_add_image(t.s.scene, 4, 1, EXI_PIXELS_RGBA32F, ramp,
                                  &m.emission_texture.image, &error),
              &error);
    /* It runs behind the camera, so it must be clipped. */
    studio_quad(&t.s, use(&t, m), exi_v3(-4, 0, -4), exi_v3(0, 0, 8), exi_v3(8, 0, 0));
    t.camera.orthographic = false;
    t.camera.forward[2] = -1;
    t.options.no_shadows = true;
    const float *image = take(&t, EXI_MODE_RASTER, 1);
    for (size_t y = 0; y < SIDE; y++) {
        const double z = -0.5 * tan(EXI_PI / 4 + atan((7.5 - (double)y) / 8 * tan(0.4)));
        assert_near(pixel(image, 3, y), (z + 4) / 2 - 0.5, 1e-3);
    }
    shoot_close(&t);
}

static void components_add_up_on_any_number_of_threads(void **state)
{
    (void)state;
    shoot t = shoot_open(1.5f);
    studio_room(&t.s, studio_grey(&t.s, 0.5f, 0.1f), exi_v3(-1, 0, -1), exi_v3(1, 1, 1));
    studio_sphere(&t.s, use(&t, finish(0.9f, 1, 0.3f, 0)), exi_v3(0, 0.2f, 0), 0.2f, 4);
    studio_lamp(&t.s, EXI_LAMP_POINT, exi_v3(0.5f, 0.8f, 0), DOWN, 1);
    t.options.quality = EXI_QUALITY_DRAFT;
    t.bake.resolution = 64;
    for (int mode = 0; exi_render_mode_name((exi_render_mode)mode); mode++) {
        float first[3 * PIXELS];
        t.options.threads = 1;
        memcpy(first, take(&t, (exi_render_mode)mode, 0), sizeof first);
        t.options.threads = 3;
        assert_memory_equal(take(&t, (exi_render_mode)mode, 0), first, sizeof first);
        for (int i = 0; i < 3 * PIXELS; i++) {
            double sum = 0;
            for (int c = EXI_COMPONENT_EMITTED; c <= EXI_COMPONENT_SPECULAR; c++)
                sum += exi_render_pixels(t.render, (exi_component)c)[i];
            assert_near(sum, first[i], 1e-5 * first[i]);
        }
    }
    shoot_close(&t);
}

static void tone_curves_and_bad_options(void **state)
{
    (void)state;
    shoot t = shoot_open(1);
    studio_floor(&t.s, studio_grey(&t.s, 0, 2), 2);
    t.options.components = false;
    take(&t, EXI_MODE_RAYTRACE, 1);
    exi_picture_options picture;
    exi_picture_options_init(&picture, sizeof picture);
    picture.exposure = 0.5f;
    uint8_t rgba[4 * PIXELS];
    exi_error error;
    const int expected[] = {228, 188, 255}; /* sRGB of 0.775, 0.5 and 1 */
    for (int tone = 0; tone < 3; tone++) {
        picture.tone = (exi_tone_curve)tone;
        assert_ok(exi_render_tone_map(t.render, &picture, rgba, &error), &error);
        assert_int_equal(rgba[0], expected[tone]);
    }
    picture.component = EXI_COMPONENT_DIRECT;
    assert_int_equal(exi_render_tone_map(t.render, &picture, rgba, NULL), EXI_ERROR_ARGUMENT);

    t.camera.height = 0;
    for (int i = 0; i < 4; i++) {
        exi_render_options bad = t.options;
        bad.height = i == 0 ? 0 : SIDE;
        bad.mode = i == 1 ? (exi_render_mode)9 : EXI_MODE_PATH;
        bad.attenuation[2] = i == 2 ? NAN : 1;
        bad.camera = i == 3 ? &t.camera : NULL;
        exi_render *render;
        assert_int_equal(exi_render_scene(t.s.scene, &bad, &render, NULL), EXI_ERROR_ARGUMENT);
        assert_null(render);
    }
    shoot_close(&t);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_furnace_shows_its_series),
        cmocka_unit_test(the_ambient_term_is_the_mean_indirect_light),
        cmocka_unit_test(glass_and_mirrors_vanish_under_an_even_sky),
        cmocka_unit_test(a_lamp_lights_a_floor_and_casts_a_shadow),
        cmocka_unit_test(raster_follows_the_classic_formulas),
        cmocka_unit_test(highlights_have_their_closed_forms),
        cmocka_unit_test(a_shade_glows_from_behind_and_a_pane_dims_the_sun),
        cmocka_unit_test(multipass_shows_a_caustic_once),
        cmocka_unit_test(a_sky_image_is_counted_once),
        cmocka_unit_test(path_and_raytrace_agree_on_many_lights),
        cmocka_unit_test(a_lens_blurs_an_edge_by_similar_triangles),
        cmocka_unit_test(raster_textures_are_right_in_perspective),
        cmocka_unit_test(components_add_up_on_any_number_of_threads),
        cmocka_unit_test(tone_curves_and_bad_options),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
