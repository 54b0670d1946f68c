/* exitance render, as a user runs it. */
#include "io/image/image.h"
#include "tests/support/command.h"
#include "tests/support/scene_files.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const char CORNELL[] = EXI_SOURCE_DIR "/bench/cases/cornell/scene.glb";

#define render(result, d, name, ...)                                                               \
    run_exitance(result, "render", CORNELL, "-o", desk_path(d, name), "--size", "24x16",           \
                 "--quality", "draft", "--threads", "1", __VA_ARGS__)

static exi_image read_png(desk *d, const char *name)
{
    exi_bytes file = desk_read(d, name);
    exi_decoded decoded;
    exi_image_decode(exi_bytes_span(&file), &decoded);
    free(file.data);
    require(decoded.status == EXI_OK);
    return decoded.image;
}

/* Above 0 if the left of the picture is redder, against green, than the right. */
static float redder_left(desk *d, const char *name)
{
    exi_image image = read_png(d, name);
    assert_true(image.width == 24 && image.height == 16);
    const exi_vec3 left = exi_image_pixel(&image, 5, 8), right = exi_image_pixel(&image, 18, 8);
    exi_image_free(&image);
    return exi_min(left.x - left.y, right.y - right.x);
}

static void each_mode_shows_the_red_and_green_walls(void **state)
{
    desk *d = *state;
    for (int mode = 0; exi_render_mode_name((exi_render_mode)mode); mode++) {
        command_result result;
        render(&result, d, "a.png", "--mode", exi_render_mode_name((exi_render_mode)mode));
        assert_int_equal(result.status, 0);
        assert_holds(result.out, "24 x 16");
        assert_true(redder_left(d, "a.png") > 0.02f);
    }
}

static void a_stored_bake_is_reused(void **state)
{
    desk *d = *state;
    char folder[sizeof d->path];
    snprintf(folder, sizeof folder, "%s", desk_path(d, "baked"));
    command_result result;
    run_exitance(&result, "bake", CORNELL, "-o", folder, "--resolution", "32", "--quality", "draft",
                 "--threads", "1");
    assert_int_equal(result.status, 0);
    render(&result, d, "a.png", "--from", folder, "--components");
    assert_int_equal(result.status, 0);
    assert_null(strstr(result.err, "form factors"));
    assert_true(redder_left(d, "a.indirect.png") > 0.005f);
    render(&result, d, "b.png", "--from", folder, "--mode", "raster", "--ambient", "0,0,0",
           "--attenuation", "1e9,0,0");
    assert_true(redder_left(d, "b.png") > 0.02f);
    render(&result, d, "c.png", "--from", d->folder);
    assert_int_equal(result.status, 1);
}

static void flags_move_the_camera(void **state)
{
    desk *d = *state;
    command_result result;
    render(&result, d, "a.png", "--mode", "raytrace", "--up", "0,-1,0");
    assert_true(redder_left(d, "a.png") < -0.02f);
    render(&result, d, "a.png", "--mode", "raytrace", "--orbit", "180,0", "--fov", "10", "--camera",
           "0");
    assert_int_equal(result.status, 0);
    render(&result, d, "a.png", "--mode", "raytrace", "--camera", "nowhere");
    assert_int_equal(result.status, 1);
    assert_holds(result.err, "there is no camera \"nowhere\"");
}

static void mistakes_are_named_and_write_nothing(void **state)
{
    desk *d = *state;
    const char *const wrong[][3] = {
        {"--mode", "paths", "path"},      {"--fov", "180", "angle"},
        {"--eye", "1,2", "X,Y,Z"},        {"--exposure", "0", "above 0"},
        {"--ambient", "1,1,1", "--mode"}, {"--wireframe", "-q", "radiosity"}};
    command_result result;
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++) {
        render(&result, d, "a.png", wrong[i][0], wrong[i][1]);
        assert_int_equal(result.status, 2);
        assert_holds(result.err, wrong[i][2]);
    }
    render(&result, d, "a.gif", "-q");
    assert_int_equal(result.status, 2);
    assert_int_not_equal(access(desk_path(d, "a.png"), F_OK), 0);
}

static void a_texture_is_not_overwritten(void **state)
{
    desk *d = *state;
    desk_write_png(d, "wood.png", 1, (uint8_t[4]){9, 9, 9, 255});
    desk_write_text(d, "a.mtl", "newmtl wood\nmap_Kd wood.png\n");
    desk_write_text(
        d, "a.obj",
        "mtllib a.mtl\nusemtl wood\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n");
    char scene[sizeof d->path];
    snprintf(scene, sizeof scene, "%s", desk_path(d, "a.obj"));
    command_result result;
    run_exitance(&result, "render", scene, "-o", desk_path(d, "wood.png"), "--mode", "raster",
                 "--sky", "1,1,1", "--size", "8x8");
    assert_int_equal(result.status, 1);
    assert_holds(result.err, "not replaced");
    exi_image image = read_png(d, "wood.png");
    assert_int_equal(image.width, 1);
    exi_image_free(&image);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(each_mode_shows_the_red_and_green_walls),
        desk_test(a_stored_bake_is_reused),
        desk_test(flags_move_the_camera),
        desk_test(mistakes_are_named_and_write_nothing),
        desk_test(a_texture_is_not_overwritten),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
