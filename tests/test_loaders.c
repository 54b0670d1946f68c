/* The JavaScript loaders, in Chromium, against the renderer. */
#include "io/image/encode_hdr.h"
#include "io/image/image.h"
#include "tests/support/tools.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const char YARD[] = DATA_PATH("engines/yard.json"),
                  BALLS[] = DATA_PATH("engines/balls.json"),
                  TILES[] = DATA_PATH("engines/tiles.gltf"),
                  CORNELL[] = EXI_SOURCE_DIR "/bench/cases/cornell/scene.glb",
                  EXAMPLE[] = EXI_SOURCE_DIR "/examples/web/main.js#",
                  SHOOT[] = EXI_SOURCE_DIR "/loaders/test/shoot.js";

static const double TOLERANCE = 0.03;

/* Each channel rises along its own axis, so any turn or mirroring shows. */
static void write_sky(desk *d)
{
    exi_image sky;
    require(exi_image_create(&sky, 512, 256, EXI_IMAGE_RGB32F));
    for (uint32_t y = 0; y < sky.height; y++)
        for (uint32_t x = 0; x < sky.width; x++) {
            const float u = EXI_PI_F * ((float)x + 0.5f) / 256,
                        v = EXI_PI_F * ((float)y + 0.5f) / 256;
            ((exi_vec3 *)sky.pixels)[y * sky.width + x] =
                exi_add_scaled(exi_v3(0.5f, 0.5f, 0.5f),
                               exi_v3(sinf(v) * sinf(u), cosf(v), sinf(v) * cosf(u)), 0.45f);
        }
    exi_bytes file = {0};
    require(exi_hdr_encode(&sky, 1, &file));
    desk_write(d, "sky.hdr", file.data, file.size);
    exi_bytes_free(&file);
    exi_image_free(&sky);
}

#define QUICKLY "--quality=draft", "--patches=200", "--threads=1"
#define SKY "--sky=sky.hdr", "--sky-rotation=40"

static void prepare(desk *d)
{
    need_packages("loaders");
    need_program(d, "node");
    need_program(d, "chromium");
    write_sky(d);
    expect_exitance("bake", YARD, "-o", "pages", QUICKLY, "--resolution=64", "--texel-size=0.06",
                    "--encoding=hdr", "--divide-by-pi");
    assert_int_equal(access("pages/lightmap_1.hdr", F_OK), 0);
    expect_exitance("bake", YARD, "-o", "packed", QUICKLY, "--resolution=128",
                    "--encoding=ktx2-bc6h", MESHOPT);
    expect_exitance("render", YARD, "--from=pages", "-o", "yard.exr", "--size=256x256",
                    "--threads=1");
    expect_exitance("bake", TILES, "-o", "tiles", QUICKLY, "--resolution=64", "--keep-instances");
    expect_exitance("render", TILES, "--from=tiles", "-o", "tiles.exr", "--size=256x256",
                    "--threads=1");
    expect_exitance("bake", BALLS, "-o", "balls", QUICKLY, SKY, "--resolution=64",
                    "--encoding=ktx2", "--reflection-size=32", "--probes=3");
    expect_exitance("render", BALLS, "--mode=path", "--samples=8", SKY, "-o", "balls.exr",
                    "--size=256x256", "--threads=1");
}

static void assert_drew_ktx2(desk *d, const char *title)
{
    exi_bytes text = desk_read(d, title);
    assert_holds((const char *)text.data, "lightmap_0.ktx2");
    exi_bytes_free(&text);
}

/* `variant` is a further wish for the page of the balls; or NULL. */
static void try_engine(desk *d, const char *engine, float gamma, const char *variant)
{
    prepare(d);
    char pages[5][96];
    snprintf(pages[0], sizeof *pages, "%s#folder=pages&exposure=2", engine);
    snprintf(pages[1], sizeof *pages, "%s#folder=packed&exposure=2", engine);
    snprintf(pages[2], sizeof *pages, "%s#folder=balls&exposure=1&sky=sky.hdr", engine);
    snprintf(pages[3], sizeof *pages, "%s#folder=balls&exposure=1&sky=sky.hdr&%s", engine,
             variant ? variant : "");
    snprintf(pages[4], sizeof *pages, "%s#folder=tiles&exposure=2", engine);
    expect_tool("node", SHOOT, "256", pages[0], "pages.png", pages[1], "packed.png", pages[2],
                "balls.png", pages[4], "tiles.png", variant ? pages[3] : NULL, "variant.png");
    const double off[] = {screenshot_difference("pages.png", "yard.exr", 2, gamma),
                          screenshot_difference("packed.png", "yard.exr", 2, gamma),
                          screenshot_difference("tiles.png", "tiles.exr", 2, gamma),
                          screenshot_difference("balls.png", "balls.exr", 1, gamma),
                          variant ? screenshot_difference("variant.png", "balls.exr", 1, gamma)
                                  : 0};
    for (size_t i = 0; i < sizeof off / sizeof *off; i++)
        assert_near(off[i], 0, TOLERANCE);
    assert_drew_ktx2(d, "packed.png.title");
    assert_drew_ktx2(d, "balls.png.title");
}

static void three_shows_what_the_renderer_does(void **state)
{
    try_engine(*state, "three", 0, NULL);
}

static void babylon_shows_what_the_renderer_does(void **state)
{
    try_engine(*state, "babylon", 0, "right-handed");
}

static void playcanvas_shows_what_the_renderer_does(void **state)
{
    try_engine(*state, "playcanvas", 2.2f, NULL);
}

/* The example's script, as it stands. Its tone curve is its own, so only the layout is compared. */
static void the_example_page_shows_a_bake(void **state)
{
    desk *d = *state;
    need_packages("loaders");
    need_program(d, "node");
    need_program(d, "chromium");
    expect_exitance("bake", CORNELL, "-o", "baked", QUICKLY, "--resolution=64");
    expect_tool("node", SHOOT, "64", EXAMPLE, "page.png");
    exi_image shot;
    assert_ok(exi_image_read_float("page.png", NULL, &shot, &d->error), &d->error);
    const exi_vec3 left = exi_image_pixel(&shot, 6, 28), right = exi_image_pixel(&shot, 57, 28);
    assert_true(left.x > 2 * left.y && right.y > 1.5f * right.x);
    exi_image_free(&shot);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(three_shows_what_the_renderer_does),
        desk_test(babylon_shows_what_the_renderer_does),
        desk_test(playcanvas_shows_what_the_renderer_does),
        desk_test(the_example_page_shows_a_bake),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
