/* Lamps with a size or a measured profile, and daylight, against closed forms. */
#include "io/ies/ies.h"
#include "tests/support/command.h"
#include "tests/support/folders.h"
#include "tests/support/studio.h"

#include <stdio.h>
#include <string.h>

static const exi_vec3 UP = {0, 1, 0};
static const float ALBEDO = 0.5f;

/* A strip of floor along X from -1 to 1. */
static studio open_strip(void)
{
    studio s = studio_open(96);
    s.options.threads = 1;
    s.options.patches = 100;
    studio_quad(&s, studio_grey(&s, ALBEDO, 0), exi_v3(-1, 0, -0.1f), exi_v3(0, 0, 0.2f),
                exi_v3(2, 0, 0));
    return s;
}

static exi_lamp lamp_at(exi_lamp_kind kind, double height)
{
    exi_lamp lamp;
    exi_lamp_init(&lamp, sizeof lamp);
    lamp.kind = kind;
    lamp.position[1] = height;
    return lamp;
}

static void add_lamp(studio *s, const exi_lamp *lamp)
{
    exi_error error;
    assert_ok(exi_scene_add_lamp(s->scene, lamp, &error), &error);
}

/* The irradiance that a mode shows at a point of the floor. */
static double rendered(const studio *s, exi_render_mode mode, float x)
{
    const exi_camera camera = {sizeof camera,    .position = {x, 0.1, 0}, .forward = {0, -1, 0},
                               .up = {0, 0, -1}, .orthographic = true,    .height = 0.01f};
    exi_render_options options;
    exi_render_options_init(&options, sizeof options);
    options.mode = mode;
    options.width = options.height = options.threads = 1;
    options.samples = mode == EXI_MODE_RASTER ? 1 : 1024;
    options.camera = &camera;
    options.bake = &s->options;
    options.ambient[0] = 0;
    exi_render *render;
    exi_error error;
    assert_ok(exi_render_scene(s->scene, &options, &render, &error), &error);
    const double radiance = exi_render_pixels(render, EXI_COMPONENT_ALL)[0];
    exi_render_free(render);
    return radiance * EXI_PI / ALBEDO;
}

/* The strip under a black roof at y = 1, which covers x < 0. */
static studio open_eaves(void)
{
    studio s = open_strip();
    studio_quad(&s, studio_grey(&s, 0, 0), exi_v3(-3, 1, -2), exi_v3(0, 0, 4), exi_v3(3, 0, 0));
    s.scene->objects[1].shadows_only = true;
    return s;
}

/* Irradiance at x from a cap of unit radiance round a unit axis in the XY plane, summed over a grid
 * of the directions that pass the roof's edge. */
static double past_the_eaves(double x, double axis_x, double axis_y, double sine)
{
    const int side = 400;
    double sum = 0;
    for (int i = 0; i < side * side; i++) {
        const int row = i / side;
        const double u = sine * (2 * (i % side + 0.5) / side - 1);
        const double v = sine * (2 * (row + 0.5) / side - 1), along = sqrt(1 - u * u - v * v);
        const double across = along * axis_x + u * axis_y, up = along * axis_y - u * axis_x;
        if (u * u + v * v < sine * sine && x + across / up > 0)
            sum += up / along;
    }
    return sum * 4 * sine * sine / (side * side);
}

static void check_modes(const studio *s, float x, double expected, double full)
{
    assert_near(studio_irradiance(s, exi_v3(x, 0, 0), UP).x, expected, 0.02 * full);
    assert_near(rendered(s, EXI_MODE_PATH, x), expected, 0.02 * full);
    assert_near(rendered(s, EXI_MODE_RAYTRACE, x), expected, 0.02 * full);
}

static void a_wide_sun_casts_a_penumbra(void **state)
{
    (void)state;
    studio s = open_eaves();
    exi_lamp sun = lamp_at(EXI_LAMP_SUN, 0);
    sun.angle = EXI_PI_F / 6;
    add_lamp(&s, &sun);
    studio_bake(&s);
    const double sine = sin(sun.angle / 2.0);
    for (int i = -4; i <= 4; i++) {
        const float x = 0.1f * (float)i;
        check_modes(&s, x, past_the_eaves(x, 0, 1, sine) / (EXI_PI * sine * sine), 1);
    }
    const double expected = past_the_eaves(0.1, 0, 1, sine) / (EXI_PI * sine * sine);
    assert_near(rendered(&s, EXI_MODE_MULTIPASS, 0.1f), expected, 0.02);
    assert_near(rendered(&s, EXI_MODE_RASTER, 0.1f), expected, 0.06);
    studio_close(&s);
}

static void a_ball_casts_a_penumbra(void **state)
{
    (void)state;
    studio s = open_eaves();
    exi_lamp ball = lamp_at(EXI_LAMP_POINT, 2);
    ball.radius = 0.4f;
    add_lamp(&s, &ball);
    studio_bake(&s);
    for (int i = -4; i <= 4; i++) {
        const double x = 0.15 * i, distance = hypot(x, 2), full = 2 / pow(distance, 3);
        const double expected =
            past_the_eaves(x, -x / distance, 2 / distance, 0.4 / distance) / (EXI_PI * 0.4 * 0.4);
        check_modes(&s, (float)x, expected, full);
        if (i == 1)
            assert_near(rendered(&s, EXI_MODE_RASTER, (float)x), expected, 0.06 * full);
    }
    studio_close(&s);
}

/* 100 candela straight down, falling evenly to 0 at the horizon toward +X and -X, and to 100
 * across. */
static const char OVAL[] = "IESNA:LM-63-2002\nTILT=NONE\n1 -1 2 2 2 1 2 0 0 0\n1 1 0\n"
                           "0 90\n0 90\n50 0\n50 50\n";

static void a_profile_shapes_the_light(void **state)
{
    desk *d = *state;
    desk_write_text(d, "oval.ies", OVAL);
    exi_profile *profile;
    assert_ok(exi_profile_load(desk_path(d, "oval.ies"), &profile, &d->error), &d->error);
    for (int turned = 0; turned < 2; turned++) {
        studio s = open_strip();
        exi_lamp lamp = lamp_at(EXI_LAMP_POINT, 1);
        lamp.profile = profile;
        lamp.up[0] = turned;
        lamp.intensity[0] = 3;
        add_lamp(&s, &lamp);
        studio_bake(&s);
        for (int i = -1; i <= 2; i += 3) {
            const double x = 0.4 * i, fall = turned ? 0 : atan(fabs(x)) / (EXI_PI / 2);
            const double expected = 300 * (1 - fall) / pow(1 + x * x, 1.5);
            check_modes(&s, (float)x, expected, expected);
        }
        studio_close(&s);
    }
    exi_profile_free(profile);
}

/* In a closed room that reflects half, the mean E is twice the lamps' flux over the area. That
 * takes the photons and the patches, and the laboratory's own source term. */
static void shaped_lamps_keep_their_flux(void **state)
{
    (void)state;
    exi_profile *profile;
    exi_error error;
    assert_ok(exi_profile_create(2, (float[]){0, 180}, 1, (float[]){0}, (float[]){2, 0}, &profile,
                                 &error),
              &error);
    studio s = studio_open(48);
    s.options.patches = 1500;
    studio_room(&s, studio_grey(&s, 0.5f, 0), exi_v3(-1, 0, -1), exi_v3(1, 2, 1));
    exi_lamp lamp = lamp_at(EXI_LAMP_POINT, 0.6);
    lamp.radius = 0.4f;
    lamp.profile = profile;
    add_lamp(&s, &lamp);
    exi_profile_free(profile);
    studio_bake(&s);
    const double expected = 2 * 4 * EXI_PI / 24;
    double sum = 0;
    for (uint32_t i = 0; i < 12 * 256; i++)
        sum += studio_irradiance_at(&s, i % 12, exi_sample_triangle(exi_sample_2d(0, i / 12))).x;
    assert_near(sum / (12 * 256), expected, 0.02 * expected);

    exi_problem_options options;
    exi_problem_options_init(&options, sizeof options);
    options.patches = EXI_PATCHES_FACES;
    options.quality = EXI_QUALITY_DRAFT;
    exi_problem *problem;
    assert_ok(exi_problem_from_scene(s.scene, &options, &problem, &error), &error);
    double m[24 * 3];
    assert_ok(exi_problem_solve(problem, NULL, m, &error), &error);
    sum = 0;
    for (size_t i = 0; i < 12; i++)
        sum += m[3 * i];
    assert_near(sum / 12, expected / 2, 0.01 * expected);
    exi_problem_free(problem);
    studio_close(&s);
}

static exi_status parse(desk *d, const char *text, exi_profile **profile)
{
    desk_write_text(d, "a.ies", text);
    return exi_profile_load(desk_path(d, "a.ies"), profile, &d->error);
}

static double candela(const exi_profile *profile, double vertical, double horizontal)
{
    const double v = vertical * EXI_PI / 180, h = horizontal * EXI_PI / 180;
    const double direction[3] = {sin(v) * cos(h), sin(v) * sin(h), cos(v)};
    return profile->peak * exi_profile_share(profile, exi_direction(direction));
}

static void every_symmetry_fills_the_circle(void **state)
{
    const struct {
        int count;
        const char *table;
        double at_30, at_150, at_210, at_330;
    } cases[] = {{1, "0 7 7", 7, 7, 7, 7},
                 {2, "0 90 0 0 90 90", 30, 30, 30, 30},
                 {2, "0 180 0 0 180 180", 30, 150, 150, 30},
                 {2, "90 270 90 90 270 270", 150, 150, 210, 210},
                 {2, "0 360 0 0 360 360", 30, 150, 210, 330},
                 {2, "0 300 0 0 300 300", 30, 150, 210, 150}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char text[256];
        snprintf(text, sizeof text, "TILT=NONE\n1 -1 1 2 %d 1 2 0 0 0 1 1 0 0 90 %s",
                 cases[i].count, cases[i].table);
        exi_profile *profile;
        assert_ok(parse(*state, text, &profile), &((desk *)*state)->error);
        assert_near(candela(profile, 45, 30), cases[i].at_30, 1e-3);
        assert_near(candela(profile, 45, 150), cases[i].at_150, 1e-3);
        assert_near(candela(profile, 45, 210), cases[i].at_210, 1e-3);
        assert_near(candela(profile, 45, 330), cases[i].at_330, 1e-3);
        assert_near(candela(profile, 91, 30), 0, 0);
        exi_profile_free(profile);
    }
}

static void files_are_read_as_makers_save_them(void **state)
{
    desk *d = *state;
    const char *const files[] = {
        ("\xef\xbb\xbfIESNA:LM-63-1995\r\n[MORE] TILT=INCLUDE 30\xb0\r\n TILT = NONE\r\n"
         "1,1000,2.0,2,1,1,1,-.5,0,0\r\n.5,0,40\r\n0,\r\n90\r\n0\r\n1.0E+1,-0.1\r\nEND\r\n\x1a"),
        "A lamp of 1986\rtilt=INCLUDE\r1\r2\r0 90\r1 .9\r1 1000 1 2 1 1 1 0 0 0 0 .5 9 0 90 0 20 0",
        "IES:LM-63-2019\nTILT=lamp.tlt\n1\t-1 1 2 1 1 2 0 0 0\n1 1.10100 9\n0 90 0 10 0"};
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        exi_profile *profile;
        assert_ok(parse(d, files[i], &profile), &d->error);
        assert_near(candela(profile, 45, 0), 5, 1e-4);
        exi_profile_free(profile);
    }
}

static void a_bad_file_is_refused_with_its_line(void **state)
{
    desk *d = *state;
    const struct {
        const char *text, *words;
    } cases[] = {
        {"a\nb\n", "a.ies:2: there is no line TILT="},
        {"TILT=NONE\n1 -1 1 2 1 2 2 0 0 0", "a.ies:2: its photometry is of type B"},
        {"TILT=NONE\n1 -1 1 2.5 1 1", "a.ies:2: there must be 1 to 4096 angles"},
        {"TILT=NONE\n1 -1 1 2 1 1 2 0 0 0 1 1 0\n90 0\n0\n1 1", "a.ies:3: the vertical angles"},
        {"TILT=NONE\n1 -1 1 2 2 1 2 0 0 0 1 1 0\n0 90\n0 45\n1", "a.ies:4: the horizontal angles"},
        {"TILT=NONE\n1 -1 1 2 1 1 2 0 0 0 1 1 0\n0 90\n0\n1 nan", "a.ies:5: \"nan\" among the"},
        {"TILT=NONE\n1 -1 1 2 1 1 2 0 0 0 1 1 0\n0 90\n0\n1\n", "a.ies:5: the file ends after 1"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        exi_profile *profile;
        assert_int_not_equal(parse(d, cases[i].text, &profile), EXI_OK);
        assert_holds(d->error.message, cases[i].words);
    }
}

static void lamps_go_from_files_into_the_baked_scene(void **state)
{
    desk *d = *state;
    desk_write_text(d, "oval.ies", OVAL);
    desk_write_text(d, "a.obj", "v 0 0 0\nv 0 0 1\nv 1 0 0\nf 1 2 3\n");
    desk_write_gltf(d, "a.gltf",
                    "'extensions':{'KHR_lights_punctual':{'lights':[{'type':'spot','spot':{},"
                    "'extras':{'ies':'oval.ies','radius':1}}]}},'scenes':[{'nodes':[0]}],'nodes':[{"
                    "'extras':{'radius':0.25},'extensions':{'KHR_lights_punctual':{'light':0}}}]");
    desk_write_text(d, "a.json",
                    "{\"version\":1,\"models\":[{\"file\":\"a.obj\"},{\"file\":\"a.gltf\"}],"
                    "\"lamps\":[{\"type\":\"sun\",\"angle\":90},{\"position\":[0,1,0],"
                    "\"ies\":\"oval.ies\",\"up\":[1,0,0]}],\"sky\":{\"type\":\"clear\"}}");
    char scene[512], folder[512];
    snprintf(scene, sizeof scene, "%s", desk_path(d, "a.json"));
    snprintf(folder, sizeof folder, "%s", desk_path(d, "out"));
    command_result result;
    run_exitance(&result, "bake", scene, "-o", folder, "--resolution", "8", "--quality", "draft",
                 "--threads", "1");
    assert_int_equal(result.status, 0);
    assert_int_equal(remove(desk_path(d, "oval.ies")), 0);
    const exi_scene *baked = desk_load(d, "out/scene.glb");
    assert_int_equal(baked->profile_count, 1);
    assert_near(baked->lamps[0].radius, 0.25, 0);
    assert_near(baked->lamps[1].angle, EXI_PI / 2, 1e-6);
    assert_near(candela(baked->lamps[2].profile, 45, 0), 50, 1e-3);
    assert_vector(exi_direction(baked->lamps[2].up), 1, 0, 0);
    desk_refuse(d, "a.json", EXI_ERROR_FILE, "oval.ies");
}

static void daylight_follows_the_cie(void **state)
{
    (void)state;
    studio s = open_strip();
    exi_error error;
    const float zenith[3] = {2, 2, 2};
    assert_int_equal(exi_scene_set_daylight(s.scene, EXI_DAYLIGHT_CLEAR, zenith, &error),
                     EXI_ERROR_INPUT);
    assert_ok(exi_scene_set_daylight(s.scene, EXI_DAYLIGHT_OVERCAST, zenith, &error), &error);
    studio_bake(&s);
    assert_near(studio_irradiance(&s, exi_v3(0, 0, 0), UP).x, 2 * 7 * EXI_PI / 9, 0.05);
    assert_near(rendered(&s, EXI_MODE_PATH, 0), 2 * 7 * EXI_PI / 9, 0.05);
    assert_int_equal(exi_scene_turn_sky(s.scene, 1, &error), EXI_ERROR_INPUT);

    /* The sun stands 30 degrees high over +X, and gives level ground half of its 10. */
    studio_lamp(&s, EXI_LAMP_SUN, UP, exi_v3(-sqrtf(3), -1, 0), 10);
    assert_ok(exi_scene_set_daylight(s.scene, EXI_DAYLIGHT_CLEAR, NULL, &error), &error);
    studio_bake(&s);
    assert_near(studio_irradiance(&s, exi_v3(0, 0, 0), UP).x, 5 + 2, 0.04);
    /* CIE publication 22 has (1 - exp(-0.32 / sin h)) (0.91 + 10 exp(-3 x) + 0.45 cos^2 x), at a
     * height h and an angle x from the sun. */
    const double top = 0.27385 * (0.91 + 0.43214 + 0.1125),
                 unit = exi_scene_sky(s.scene, UP).x / top;
    assert_near(exi_scene_sky(s.scene, exi_v3(0.5f, sqrtf(0.75f), 0)).x / unit,
                0.30892 * (0.91 + 2.07880 + 0.3375), 0.03);
    assert_near(exi_scene_sky(s.scene, exi_v3(-0.5f, sqrtf(0.75f), 0)).x / unit,
                0.30892 * (0.91 + 0.08983), 0.008);
    studio_close(&s);
}

/* The image's left half is bright. That lies toward -X, and after a quarter turn toward +Z. */
static void the_sky_turns_anticlockwise(void **state)
{
    desk *d = *state;
    desk_write_png(d, "sky.png", 2, (const uint8_t[]){255, 255, 255, 255, 0, 0, 0, 255});
    desk_write_text(d, "a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    char scene[512], sky[512], folder[512];
    snprintf(scene, sizeof scene, "%s", desk_path(d, "a.obj"));
    snprintf(sky, sizeof sky, "%s", desk_path(d, "sky.png"));
    snprintf(folder, sizeof folder, "%s", desk_path(d, "out"));
    command_result result;
    run_exitance(&result, "solve", scene, "-o", folder, "--sky", sky, "--sky-rotation", "90",
                 "--patches", "faces", "--reflectance", "0.5", "--quality", "draft", "--solver",
                 "jacobi", "--threads", "1");
    assert_int_equal(result.status, 0);
    const exi_bytes table = desk_read(d, "out/radiosity.csv");
    assert_near(strtod(strchr((const char *)table.data, '\n'), NULL), EXI_PI / 2, 0.02);
    free(table.data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_wide_sun_casts_a_penumbra),
                                       cmocka_unit_test(a_ball_casts_a_penumbra),
                                       desk_test(a_profile_shapes_the_light),
                                       cmocka_unit_test(shaped_lamps_keep_their_flux),
                                       desk_test(every_symmetry_fills_the_circle),
                                       desk_test(files_are_read_as_makers_save_them),
                                       desk_test(a_bad_file_is_refused_with_its_line),
                                       desk_test(lamps_go_from_files_into_the_baked_scene),
                                       cmocka_unit_test(daylight_follows_the_cie),
                                       desk_test(the_sky_turns_anticlockwise)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
