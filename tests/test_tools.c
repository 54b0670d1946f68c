/* What we write, as other people's tools see it: Khronos's validator, Blender and Chromium. */
#include "io/image/encode_exr.h"
#include "io/image/image.h"
#include "tests/support/command.h"
#include "tests/support/folders.h"
#include "tests/support/tools.h"

#include <string.h>
#include <unistd.h>

static const char CORNELL[] = EXI_SOURCE_DIR "/bench/cases/cornell/scene.glb",
                  GALLERY[] = EXI_SOURCE_DIR "/examples/scenes/gallery.gltf",
                  TILES[] = DATA_PATH("engines/tiles.gltf"),
                  VALIDATE[] = EXI_SOURCE_DIR "/tests/tools/validate.mjs",
                  SCREENSHOT[] = EXI_SOURCE_DIR "/tests/tools/screenshot.mjs",
                  IMPORT[] = EXI_SOURCE_DIR "/tests/tools/blender_import.py";

static command_result result;

static void bake_quickly(const char *scene, const char *folder, const char *resolution,
                         const char *option)
{
    expect_exitance("bake", scene, "-o", folder, "--quality=draft", "--patches=100", "--threads=1",
                    "--resolution", resolution, option);
}

/* Several pages, a mix, an OBJ, and a scene with textures and glass. */
static void bake_samples(desk *d)
{
    desk_write_yard(d);
    desk_write_text(d, "a.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n");
    bake_quickly("yard.gltf", "pages", "16", "--texel-size=0.16");
    bake_quickly("yard.gltf", "groups", "16", "--groups");
    expect_exitance("mix", "groups", "-o", "mixed", "--group", "Left=3,1,0", "--group=Glow=9",
                    "--threads=1");
    bake_quickly("a.obj", "obj", "16", "--sky=1,1,1");
    bake_quickly(GALLERY, "gallery", "96", "--embed=hdr");
}

static void the_validator_finds_no_new_error(void **state)
{
    need_packages("viewer");
    need_program(*state, "node");
    bake_samples(*state);
    bake_quickly("yard.gltf", "small", "16", MESHOPT);
    expect_tool("node", VALIDATE, "yard.gltf", "small/scene.glb", "yard.gltf", "pages/scene.glb",
                "yard.gltf", "mixed/scene.glb", "a.obj", "obj/scene.glb", GALLERY,
                "gallery/scene.glb");
}

static void blender_imports_every_triangle(void **state)
{
    need_program(*state, "blender");
    bake_samples(*state);
    expect_tool("blender", "-b", "--python-exit-code", "1", "--python", IMPORT, "--", "pages",
                "mixed", "obj", "gallery");
}

static void chromium_shows_what_the_renderer_does(void **state)
{
    need_packages("viewer");
    need_program(*state, "node");
    need_program(*state, "chromium");
    bake_quickly(CORNELL, "plain", "128", NULL);
    expect_exitance("bake", CORNELL, "-o", "other", "--quality=draft", "--patches=100",
                    "--threads=1", "--resolution=64", "--texel-size=0.012", "--encoding=hdr",
                    "--divide-by-pi", MESHOPT);
    expect_exitance("render", CORNELL, "--from=plain", "-o", "truth.exr", "--size=128x128",
                    "--threads=1");
    expect_exitance("view", "plain", "--no-open");
    expect_exitance("view", "other", "--no-open");
    expect_tool("node", SCREENSHOT, "128", "128", "plain/view.html#exposure=2&panel=0", "plain.png",
                "other/view.html#exposure=2&panel=0", "other.png",
                "plain/view.html#exposure=2&panel=0&mode=texels", "texels.png");
    assert_near(screenshot_difference("plain.png", "truth.exr", 2, 0), 0, 0.03);
    assert_near(screenshot_difference("other.png", "truth.exr", 2, 0), 0, 0.03);
    assert_true(screenshot_difference("texels.png", "truth.exr", 2, 0) > 0.3);
}

static void the_viewer_shows_instances(void **state)
{
    need_packages("viewer");
    need_program(*state, "node");
    need_program(*state, "chromium");
    bake_quickly(TILES, "out", "64", "--keep-instances");
    expect_exitance("render", TILES, "--from=out", "-o", "truth.exr", "--size=128x128",
                    "--threads=1");
    expect_exitance("view", "out", "--no-open");
    expect_tool("node", SCREENSHOT, "128", "128", "out/view.html#exposure=2&panel=0", "tiles.png");
    assert_near(screenshot_difference("tiles.png", "truth.exr", 2, 0), 0, 0.03);
}

/* Replaces the error layer by this share of the lightmap. */
static void set_error(desk *d, float share)
{
    exi_image light;
    exi_bytes file = {0};
    assert_ok(exi_image_read_float("out/lightmap_0.exr", NULL, &light, &d->error), &d->error);
    require(exi_exr_encode_scaled(&light, share, false, &file));
    desk_write(d, "out/error_0.exr", file.data, file.size);
    exi_bytes_free(&file);
    exi_image_free(&light);
}

/* The colours are those that viewer/noise.js puts at the legend's 0.1 %, 1 % and 10 %. */
static void the_error_view_shows_noise_against_the_light(void **state)
{
    desk *d = *state;
    need_packages("viewer");
    need_program(d, "node");
    need_program(d, "chromium");
    bake_quickly(CORNELL, "out", "64", "--divide-by-pi");
    const float shares[] = {0.001f, 0.01f, 0.1f};
    const float colors[][3] = {{24, 28, 96}, {56, 168, 136}, {255, 248, 208}};
    const char *const pages[] = {"a.html", "b.html", "c.html"}, *const shots[] = {"a.png", "b.png",
                                                                                  "c.png"};
    for (int i = 0; i < 3; i++) {
        set_error(d, shares[i]);
        expect_exitance("view", "out", "--no-open", "-o", pages[i]);
    }
    expect_tool("node", SCREENSHOT, "64", "64", "a.html#mode=error&panel=0&exposure=1", shots[0],
                "b.html#mode=error&panel=0&exposure=1", shots[1],
                "c.html#mode=error&panel=0&exposure=1", shots[2]);
    for (int i = 0; i < 3; i++) {
        exi_image shot;
        assert_ok(exi_image_read_float(shots[i], NULL, &shot, &d->error), &d->error);
        for (uint32_t x = 8; x < 64; x += 24) /* the red wall, the back and the green wall */
            for (int c = 0; c < 3; c++)
                assert_near(255 * exi_linear_to_srgb(exi_axis(exi_image_pixel(&shot, x, 22), c)),
                            colors[i][c], 2);
        exi_image_free(&shot);
    }
}

static void the_page_keeps_names_as_text_and_goes_with_its_bake(void **state)
{
    need_packages("viewer");
    desk *d = *state;
    require(chdir(d->folder) == 0);
    const char scene[] = "<b onclick=\"x\">.obj";
    desk_write_text(d, scene, "o </script><b onclick>\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    bake_quickly(scene, "out", "16", "--sky=1,1,1");
    const int files = desk_count_files(d, "out");
    run_exitance(&result, "view", "out", "--no-open", "--threads=1");
    assert_holds(result.out, "/out/view.html\n");
    exi_bytes page = desk_read(d, "out/view.html");
    assert_null(strstr((const char *)page.data, "<b onclick"));
    exi_bytes_free(&page);

    run_exitance(&result, "view", "out", "--no-open", "-o", "out/report.json");
    assert_int_equal(result.status, 1);
    assert_holds(result.err, "not a viewer page");
    bake_quickly(scene, "out", "16", "--sky=2,2,2");
    assert_int_equal(desk_count_files(d, "out"), files);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(the_validator_finds_no_new_error),
        desk_test(blender_imports_every_triangle),
        desk_test(chromium_shows_what_the_renderer_does),
        desk_test(the_viewer_shows_instances),
        desk_test(the_error_view_shows_noise_against_the_light),
        desk_test(the_page_keeps_names_as_text_and_goes_with_its_bake),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
