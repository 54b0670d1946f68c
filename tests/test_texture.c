/* Wrapping, filtering, solid patterns, and normal and bump maps. */
#include "engine/material/relief.h"
#include "engine/scene/surface.h"
#include "engine/texture/pattern.h"
#include "tests/support/studio.h"

#include <string.h>

static exi_texture plain_texture(exi_wrap wrap)
{
    return (exi_texture){.wrap_u = wrap, .wrap_v = wrap, .transform = {1, 0, 0, 0, 1, 0}};
}

static float red_at(const exi_texture *texture, const exi_image *image, exi_vec2 uv)
{
    float sum[4] = {0};
    exi_texture_add(texture, image, uv, true, 1, sum);
    return sum[0];
}

/* Black and white columns, each one pixel wide, in the top half; white in the bottom half. */
static exi_image stripes(uint32_t width, uint32_t height)
{
    exi_image image;
    require(exi_image_create(&image, width, height, EXI_IMAGE_RGBA8));
    for (size_t i = 0; i < (size_t)width * height; i++)
        memset((uint8_t *)image.pixels + 4 * i, i % width % 2 || i / width >= height / 2 ? 255 : 0,
               4);
    return image;
}

static void each_wrap_reads_its_own_pixel(void **state)
{
    (void)state;
    exi_image image;
    require(exi_image_create(&image, 4, 1, EXI_IMAGE_RGB32F));
    for (size_t x = 0; x < 4; x++)
        ((float *)image.pixels)[3 * x] = (float)x + 1;
    /* At the centres of pixels 5 and -1, and on the right edge. */
    const float places[3] = {1.375f, -0.125f, 1};
    const float expected[4][3] = {[EXI_WRAP_REPEAT] = {2, 4, 2.5f},
                                  [EXI_WRAP_MIRROR] = {3, 1, 4},
                                  [EXI_WRAP_CLAMP] = {4, 1, 4},
                                  [EXI_WRAP_BORDER] = {0, 0, 2}};
    for (int i = 0; i < 12; i++) {
        exi_texture texture = plain_texture((exi_wrap)(i / 3));
        const exi_vec2 uv = {places[i % 3], 0.5f};
        float data[4] = {0};
        exi_texture_add(&texture, &image, uv, false, 1, data);
        assert_near(data[0], expected[i / 3][i % 3], 1e-5);
        assert_near(data[3], i / 3 != EXI_WRAP_BORDER ? 1 : i % 3 == 2 ? 0.5 : 0, 1e-6);
        texture.nearest = true;
        assert_near(red_at(&texture, &image, (exi_vec2){uv.x + 0.1f, uv.y}),
                    i % 3 < 2 ? expected[i / 3][i % 3]
                    : i == 2  ? 1
                    : i == 11 ? 0
                              : 4,
                    0);
        assert_true(isfinite(red_at(&texture, &image, (exi_vec2){NAN, INFINITY})));
    }
    exi_image_free(&image);
}

static void mipmaps_keep_the_mean_in_linear_light(void **state)
{
    (void)state;
    exi_image image = stripes(13, 6);
    for (int color = 0; color < 2; color++) {
        exi_mipmap mipmap;
        require(exi_mipmap_build(&image, color, &mipmap));
        assert_int_equal(mipmap.count, 3);
        float sum[4] = {0};
        exi_image_add_pixel(&mipmap.levels[2], 0, 0, color, 1, sum);
        assert_near(sum[0], (1 + 6.0 / 13) / 2, 0.006);
        exi_mipmap_free(&mipmap);
    }
    exi_image_free(&image);
}

static void only_anisotropic_filtering_keeps_detail_across_a_long_footprint(void **state)
{
    (void)state;
    exi_image image = stripes(64, 64);
    exi_mipmap mipmaps[1][2] = {0};
    require(exi_mipmap_build(&image, true, &mipmaps[0][1]));
    const exi_texture texture = plain_texture(EXI_WRAP_REPEAT);
    const exi_vec2 uv = {10.75f / 64, 0.25f};
    const exi_vec2 along[2] = {{1.0f / 64, 0}, {0, 8.0f / 64}},
                   across[2] = {{8.0f / 64, 0}, {0, 1.0f / 64}};
    const float expected[4][2] = {{0, 0}, {0.25f, 0.25f}, {0.5f, 0.5f}, {0.25f, 0.5f}};
    for (int i = 0; i < 8; i++) {
        const exi_filtering filtering = {(exi_texture_filter)(i / 2), mipmaps};
        float sum[4] = {0};
        exi_texture_filtered(&filtering, &texture, &image, uv, i % 2 ? across : along, true, sum);
        assert_near(sum[1], expected[i / 2][i % 2], 0.005);
    }
    exi_mipmap_free(&mipmaps[0][1]);
    exi_image_free(&image);
}

static void marble_and_wood_are_continuous_and_varied(void **state)
{
    (void)state;
    for (int pattern = EXI_PATTERN_MARBLE; pattern <= EXI_PATTERN_WOOD; pattern++) {
        float low = 1, high = 0, last = 0;
        for (int i = 0; i < 4000; i++) {
            const double t = 0.002 * i - 4;
            const float share = exi_pattern_share((exi_pattern)pattern, (double[3]){t, 0.5 * t, t});
            assert_true(i == 0 || fabsf(share - last) < 0.1f);
            low = exi_min(low, last = share);
            high = exi_max(high, share);
        }
        assert_true(low >= 0 && low < 0.2f && high > 0.7f && high <= 1);
    }
}

/* Two metres square, with u along +X and v along +Z: seen from above, the image is upright. */
static exi_spot spot_on(studio *s, const exi_material *m, exi_vec3 point)
{
    exi_error error;
    uint32_t index;
    assert_ok(exi_scene_add_material(s->scene, m, &index, &error), &error);
    const exi_vec3 corners[3] = {{0, 0, 0}, {0, 0, 2}, {2, 0, 0}};
    const exi_vec2 uvs[3] = {{0, 0}, {0, 1}, {1, 0}};
    studio_mesh(s, index, corners, NULL, uvs, 3, (uint32_t[3]){0, 1, 2}, 1);
    studio_commit(s);
    return (exi_spot){.at = {point.z / 2, point.x / 2}};
}

static void a_checker_colours_the_albedo(void **state)
{
    (void)state;
    studio s = studio_open(16);
    exi_material m;
    exi_material_init(&m, sizeof m);
    m.pattern = EXI_PATTERN_CHECKER;
    m.pattern_size = 0.5f;
    const exi_spot spot = spot_on(&s, &m, exi_v3(0.25f, 0, 0.25f));
    assert_near(exi_scene_albedo(s.scene, 0, spot.at).x, 0.8, 1e-6);
    assert_near(exi_scene_albedo(s.scene, 0, (exi_vec2){0.125f, 0.375f}).x, 0.2, 1e-6);
    assert_near(exi_scene_albedo(s.scene, 0, (exi_vec2){0.375f, 0.375f}).x, 0.8, 1e-6);
    studio_close(&s);
}

static void relief_tilts_the_normal_the_right_way(void **state)
{
    (void)state;
    for (int bump = 0; bump < 2; bump++) {
        studio s = studio_open(16);
        exi_material m;
        exi_material_init(&m, sizeof m);
        /* Both describe a slope that rises by 0.25 toward +X and 0.5 toward +Z. */
        float pixels[16][4];
        for (int i = 0; i < 16; i++) {
            const int x = i % 4, y = i / 4;
            const float height = ((float)x + 2 * (float)y) / 16;
            memcpy(pixels[i], (float[4]){bump ? height : 0.375f, 0.75f, 1, 1}, sizeof pixels[i]);
        }
        m.bump_height = 2;
        exi_error error;
        assert_ok(exi_scene_add_image(s.scene, 4, 4, EXI_PIXELS_RGBA32F, pixels,
                                      bump ? &m.bump_texture.image : &m.normal_texture.image,
                                      &error),
                  &error);
        const exi_spot spot = spot_on(&s, &m, exi_v3(0.8f, 0, 0.9f));
        const exi_vec3 normal = exi_spot_normal(s.scene, &spot);
        assert_near(normal.x / normal.y, -0.25, 1e-4);
        assert_near(normal.z / normal.y, -0.5, 1e-4);
        studio_close(&s);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_wrap_reads_its_own_pixel),
        cmocka_unit_test(mipmaps_keep_the_mean_in_linear_light),
        cmocka_unit_test(only_anisotropic_filtering_keeps_detail_across_a_long_footprint),
        cmocka_unit_test(marble_and_wood_are_continuous_and_varied),
        cmocka_unit_test(a_checker_colours_the_albedo),
        cmocka_unit_test(relief_tilts_the_normal_the_right_way),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
