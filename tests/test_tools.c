/* What we write, as other people's tools see it: Khronos's validator, Blender and Chromium. */
#include "io/image/image.h"
#include "tests/support/command.h"
#include "tests/support/folders.h"

#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

static const char CORNELL[] = EXI_SOURCE_DIR "/bench/cases/cornell/scene.glb",
                  GALLERY[] = EXI_SOURCE_DIR "/examples/scenes/gallery.gltf",
                  VALIDATE[] = EXI_SOURCE_DIR "/tests/tools/validate.mjs",
                  SCREENSHOT[] = EXI_SOURCE_DIR "/tests/tools/screenshot.mjs",
                  RECIPE[] = EXI_SOURCE_DIR "/tests/tools/recipe.mjs",
                  IMPORT[] = EXI_SOURCE_DIR "/tests/tools/blender_import.py";

static command_result result;

/* The exit status; 127 if there is no such program. */
static int run_tool(const char *const *arguments)
{
    pid_t child;
    int status = 0;
    if (posix_spawnp(&child, arguments[0], NULL, NULL, (char *const *)arguments, environ) != 0)
        return 127;
    require(waitpid(child, &status, 0) == child);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

#define expect_tool(...) assert_int_equal(run_tool((const char *const[]){__VA_ARGS__, NULL}), 0)

static void expect_exitance_with(const char *const *arguments)
{
    command_run((command_setting){0}, arguments, &result);
    if (result.status != 0)
        fail_msg("%s", result.err);
}

#define expect_exitance(...) expect_exitance_with((const char *const[]){__VA_ARGS__, NULL})

static void skip_unless(bool present, const char *why)
{
    if (present)
        return;
    print_message("skipped: %s\n", why);
    skip();
}

static void need_packages(void)
{
    skip_unless(access(EXI_SOURCE_DIR "/viewer/node_modules/gltf-validator", F_OK) == 0,
                "the npm packages of viewer/ are not installed");
}

/* Also moves into the desk, so that its files have short names. */
static void need_program(desk *d, const char *name)
{
#ifdef __SANITIZE_ADDRESS__
    skip_unless(false, "other people's tools are tried in the release build");
#endif
    require(chdir(d->folder) == 0);
    char why[64];
    snprintf(why, sizeof why, "%s is not installed", name);
    skip_unless(run_tool((const char *const[]){"sh", "-c", "command -v \"$0\" >/dev/null", name,
                                               NULL}) == 0,
                why);
}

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
    bake_quickly(GALLERY, "gallery", "96", NULL);
}

static void the_validator_finds_no_new_error(void **state)
{
    need_packages();
    need_program(*state, "node");
    bake_samples(*state);
    expect_tool("node", VALIDATE, "yard.gltf", "pages/scene.glb", "yard.gltf", "mixed/scene.glb",
                "a.obj", "obj/scene.glb", GALLERY, "gallery/scene.glb");
}

static void blender_imports_every_triangle(void **state)
{
    need_program(*state, "blender");
    bake_samples(*state);
    expect_tool("blender", "-b", "--python-exit-code", "1", "--python", IMPORT, "--", "pages",
                "mixed", "obj", "gallery");
}

enum {
    SIDE = 128,
    BLOCK = 8 /* pixels are compared in squares, since the two smooth edges differently */
};

static exi_vec3 block_sum(const exi_image *image, uint32_t block, float exposure)
{
    exi_vec3 sum = {0};
    for (uint32_t i = 0; i < BLOCK * BLOCK; i++) {
        const exi_vec3 color =
            exi_scale(exi_image_pixel(image, block % (SIDE / BLOCK) * BLOCK + i % BLOCK,
                                      block / (SIDE / BLOCK) * BLOCK + i / BLOCK),
                      exposure);
        sum = exi_add(sum, exi_v3(exi_min(color.x, 1), exi_min(color.y, 1), exi_min(color.z, 1)));
    }
    return sum;
}

/* The summed difference from the render, as a share of its light. Screenshots are exposed by 2. */
static double difference(const char *screenshot, const char *render)
{
    exi_image shot, truth;
    exi_error error;
    assert_ok(exi_image_read_float(screenshot, NULL, &shot, &error), &error);
    assert_ok(exi_image_read_float(render, NULL, &truth, &error), &error);
    require(shot.width == SIDE && shot.height == SIDE);
    double off = 0, total = 0;
    for (uint32_t block = 0; block < SIDE * SIDE / (BLOCK * BLOCK); block++) {
        const exi_vec3 shown = block_sum(&shot, block, 1), right = block_sum(&truth, block, 2);
        off += fabsf(shown.x - right.x) + fabsf(shown.y - right.y) + fabsf(shown.z - right.z);
        total += exi_sum(right);
    }
    exi_image_free(&shot);
    exi_image_free(&truth);
    print_message("%s differs by %.2f %%\n", screenshot, 100 * off / total);
    return off / total;
}

static void chromium_shows_what_the_renderer_does(void **state)
{
    need_packages();
    need_program(*state, "node");
    need_program(*state, "chromium");
    bake_quickly(CORNELL, "plain", "128", NULL);
    expect_exitance("bake", CORNELL, "-o", "other", "--quality=draft", "--patches=100",
                    "--threads=1", "--resolution=64", "--texel-size=0.012", "--encoding=hdr",
                    "--divide-by-pi");
    expect_exitance("render", CORNELL, "--from=plain", "-o", "truth.exr", "--size=128x128",
                    "--threads=1");
    expect_exitance("view", "plain", "--no-open");
    expect_exitance("view", "other", "--no-open");
    expect_tool("node", RECIPE, "plain", "recipe.html");
    expect_tool("node", SCREENSHOT, "128", "128", "plain/view.html#exposure=2&panel=0", "plain.png",
                "other/view.html#exposure=2&panel=0", "other.png", "recipe.html#exposure=2",
                "recipe.png", "plain/view.html#exposure=2&panel=0&mode=texels", "texels.png");
    assert_near(difference("plain.png", "truth.exr"), 0, 0.03);
    assert_near(difference("other.png", "truth.exr"), 0, 0.03);
    assert_near(difference("recipe.png", "truth.exr"), 0, 0.03);
    assert_true(difference("texels.png", "truth.exr") > 0.3);
}

static void the_page_keeps_names_as_text_and_goes_with_its_bake(void **state)
{
    need_packages();
    desk *d = *state;
    require(chdir(d->folder) == 0);
    const char scene[] = "<b onclick=\"x\">.obj";
    desk_write_text(d, scene, "o </script><b onclick>\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    bake_quickly(scene, "out", "16", "--sky=1,1,1");
    const int files = desk_count_files(d, "out");
    expect_exitance("view", "out", "--no-open", "--threads=1");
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
        desk_test(the_page_keeps_names_as_text_and_goes_with_its_bake),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
