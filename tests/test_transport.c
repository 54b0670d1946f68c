/* Bakes with mirrors, glass, cut-outs, translucent sheets and sky images, against closed forms. */
#include "tests/support/reference.h"
#include "tests/support/studio.h"

#include "base/memory.h"
#include "base/random.h"

static const exi_vec3 UP = {0, 1, 0}, DOWN = {0, -1, 0};

/* A white material, to be changed before the commit. */
static exi_material *add_material(studio *s, uint32_t *index)
{
    *index = studio_grey(s, 1, 0);
    return &s->scene->materials[*index];
}

static uint32_t add_mirror(studio *s, exi_vec3 color)
{
    const uint32_t index = studio_material(s, color, exi_v3(0, 0, 0));
    s->scene->materials[index].metallic = 1;
    s->scene->materials[index].roughness = 0;
    return index;
}

static uint32_t add_glass(studio *s, exi_vec3 tint, bool solid)
{
    const uint32_t index = studio_material(s, tint, exi_v3(0, 0, 0));
    s->scene->materials[index].transmission = 1;
    s->scene->materials[index].roughness = 0;
    s->scene->materials[index].solid = solid;
    return index;
}

/* A square of the given side at height y, facing down. */
static void add_roof(studio *s, uint32_t material, float side, float y)
{
    studio_quad(s, material, exi_v3(-side / 2, y, -side / 2), exi_v3(side, 0, 0),
                exi_v3(0, 0, side));
}

static exi_vec3 mean_on_floor(const studio *s, float x, float z, float spread)
{
    exi_vec3 sum = {0, 0, 0};
    for (uint32_t i = 0; i < 64; i++) {
        const exi_vec2 at = exi_sample_2d(1, i);
        sum = exi_add(
            sum, studio_irradiance(
                     s, exi_v3(x + spread * (at.x - 0.5f), 0, z + spread * (at.y - 0.5f)), UP));
    }
    return exi_scale(sum, 1.0f / 64);
}

/* A white mirror shows a second lamp, right up to the chart's border at its foot. */
static void mirror_adds_the_image_of_a_lamp(void **state)
{
    (void)state;
    studio s = studio_open(96);
    studio_floor(&s, studio_grey(&s, 0, 0), 2);
    studio_quad(&s, add_mirror(&s, exi_v3(1, 1, 1)), exi_v3(-1, 0, -1), exi_v3(0, 1.2f, 0),
                exi_v3(0, 0, 2));
    studio_lamp(&s, EXI_LAMP_POINT, exi_v3(-0.4f, 1, 0), DOWN, 1);
    studio_bake(&s);
    for (uint32_t i = 0; i < 200; i++) {
        const exi_vec2 at = exi_sample_2d(2, i);
        const double x = 2 * at.x - 1, z = 2 * at.y - 1;
        const double truth = pow(1 + (x + 0.4) * (x + 0.4) + z * z, -1.5) +
                             pow(1 + (x + 1.6) * (x + 1.6) + z * z, -1.5);
        assert_near(studio_irradiance(&s, exi_v3((float)x, 0, (float)z), UP).x, truth,
                    0.035 * truth);
    }
    studio_close(&s);
}

/* Head-on, each face reflects 0.04, so a slab or a pane passes 0.96 / 1.04. */
static void glass_passes_what_fresnel_leaves(void **state)
{
    (void)state;
    const double passed = 0.96 / 1.04;
    for (int solid = 0; solid < 2; solid++) {
        studio s = studio_open(64);
        studio_floor(&s, studio_grey(&s, 0, 0), 2);
        const uint32_t glass = add_glass(&s, solid ? exi_v3(1, 1, 1) : exi_v3(1, 0.5f, 0), solid);
        s.scene->materials[glass].absorption[1] = 5;
        if (solid)
            studio_box(&s, glass, exi_v3(-0.6f, 1, -0.6f), exi_v3(0.6f, 1.2f, 0.6f));
        else
            add_roof(&s, glass, 1.2f, 1);
        studio_lamp(&s, EXI_LAMP_SUN, UP, DOWN, 1);
        studio_bake(&s);
        const exi_vec3 under = mean_on_floor(&s, 0, 0, 0.7f);
        assert_near(under.x, passed, 0.006);
        assert_near(under.y, solid ? 0.96 * 0.96 * exp(-1) / (1 - 0.0016 * exp(-2)) : passed / 2,
                    0.003);
        assert_near(under.z, solid ? passed : 0, 0.006);
        assert_near(studio_irradiance(&s, exi_v3(0.85f, 0, 0), UP).z, 1, 0.002);
        studio_close(&s);
    }
}

/* A card whose left half is cut out, under a sun and under the sky. */
static void masked_card_casts_a_cut_out_shadow(void **state)
{
    (void)state;
    for (int sky = 0; sky < 2; sky++) {
        studio s = studio_open(96);
        studio_floor(&s, studio_grey(&s, 0, 0), 2);
        uint32_t index;
        exi_material *card = add_material(&s, &index);
        card->alpha_mode = EXI_ALPHA_MASK;
        const uint8_t pixels[] = {0, 0, 0, 0, 0, 0, 0, 255};
        card->base_color_texture.wrap_u = EXI_WRAP_CLAMP;
        assert_ok(exi_scene_add_image(s.scene, 2, 1, EXI_PIXELS_RGBA8, pixels,
                                      &card->base_color_texture.image, NULL),
                  NULL);
        add_roof(&s, index, 1, 0.5f);
        studio_sky(&s, (float)sky);
        s.options.quality = sky ? EXI_QUALITY_HIGH : EXI_QUALITY_DRAFT;
        studio_lamp(&s, EXI_LAMP_SUN, UP, DOWN, (float)!sky);
        studio_bake(&s);
        for (int half = 0; half < 2; half++) {
            const double x = half ? 0.25 : -0.25;
            const double truth =
                sky ? EXI_PI - rectangle_irradiance(-x, 0.5 - x, -0.5, 0.5, 0.5) : !half;
            assert_near(mean_on_floor(&s, (float)x, 0, 0.05f).x, truth, 0.01 * truth + 1e-6);
        }
        studio_close(&s);
    }
}

/* A sunlit sheet that passes 0.6 diffusely is an emitter of radiance 0.6 / pi. */
static void translucent_sheet_lights_the_floor(void **state)
{
    (void)state;
    studio s = studio_open(64);
    studio_floor(&s, studio_grey(&s, 0, 0), 2);
    uint32_t index;
    add_material(&s, &index)->diffuse_transmission = 0.6f;
    add_roof(&s, index, 1, 0.5f);
    studio_lamp(&s, EXI_LAMP_SUN, UP, DOWN, 1);
    studio_bake(&s);
    const double truth = 0.6 / EXI_PI * rectangle_irradiance(-0.5, 0.5, -0.5, 0.5, 0.5);
    assert_near(mean_on_floor(&s, 0, 0, 0.05f).x, truth, 0.015 * truth);
    studio_close(&s);
}

/* Objects that absorb nothing leave a furnace as it is. Light that was lost, or counted both as a
 * caustic and by a gather ray, would show. */
static void lossless_objects_vanish_in_a_furnace(void **state)
{
    (void)state;
    studio s = studio_open(96);
    studio_room(&s, studio_grey(&s, 0.5f, 1), exi_v3(-1, 0, -1), exi_v3(1, 2, 1));
    studio_sphere(&s, add_glass(&s, exi_v3(1, 1, 1), true), exi_v3(-0.45f, 0.45f, 0), 0.4f, 16);
    studio_box(&s, add_mirror(&s, exi_v3(1, 1, 1)), exi_v3(0.2f, 0.2f, -0.6f),
               exi_v3(0.7f, 1, 0.1f));
    add_roof(&s, add_glass(&s, exi_v3(1, 1, 1), false), 1, 1.5f);
    uint32_t index;
    add_material(&s, &index)->diffuse_transmission = 0.5f;
    studio_quad(&s, index, exi_v3(0, 0.1f, 0.6f), exi_v3(0.8f, 0, 0), exi_v3(0, 1, 0));
    const char *solvers[] = {"gauss-seidel", "cg"};
    for (int k = 0; k < 2; k++) {
        s.options.solver = solvers[k];
        studio_bake(&s);
        assert_near(mean_on_floor(&s, 0, 0, 1.9f).x, 2 * EXI_PI, 0.01 * 2 * EXI_PI);
        assert_near(mean_on_floor(&s, -0.45f, 0, 0.4f).x, 2 * EXI_PI, 0.02 * 2 * EXI_PI);
    }
    studio_close(&s);
}

/* A dim dome, and one bright pixel that lies 45 degrees up, toward +X. */
static void sky_image_has_a_dome_and_a_sun(void **state)
{
    (void)state;
    enum {
        WIDTH = 66,
        HEIGHT = 34
    };
    const size_t values = (size_t)3 * WIDTH * HEIGHT, sun = (size_t)3 * (8 * WIDTH + 49);
    float *pixels = exi_alloc(values, sizeof *pixels);
    require(pixels);
    for (size_t i = 0; i < values; i++)
        pixels[i] = 0.2f;
    pixels[sun] += 1000;
    const double top = sin(EXI_PI * 8 / HEIGHT), bottom = sin(EXI_PI * 9 / HEIGHT);
    const double from_sun = 1000 * EXI_PI / WIDTH * (bottom * bottom - top * top);

    studio s = studio_open(64);
    const uint32_t black = studio_grey(&s, 0, 0);
    studio_floor(&s, black, 4);
    studio_quad(&s, black, exi_v3(0.7f, 1, -0.3f), exi_v3(0.6f, 0, 0), exi_v3(0, 0, 0.6f));
    assert_ok(exi_scene_set_sky_image(s.scene, WIDTH, HEIGHT, pixels, 0, NULL), NULL);
    free(pixels);
    studio_bake(&s);
    const exi_vec3 open = mean_on_floor(&s, -1.5f, 1.5f, 0.2f),
                   shade = mean_on_floor(&s, 0, 0, 0.1f);
    assert_near(open.x - open.y, from_sun, 0.005 * from_sun);
    assert_near(shade.x - shade.y, 0, 0.005 * from_sun);
    assert_near(shade.y, 0.2 * (EXI_PI - rectangle_irradiance(0.7, 1.3, -0.3, 0.3, 1)), 0.005);
    studio_close(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mirror_adds_the_image_of_a_lamp),
        cmocka_unit_test(glass_passes_what_fresnel_leaves),
        cmocka_unit_test(masked_card_casts_a_cut_out_shadow),
        cmocka_unit_test(translucent_sheet_lights_the_floor),
        cmocka_unit_test(lossless_objects_vanish_in_a_furnace),
        cmocka_unit_test(sky_image_has_a_dome_and_a_sun),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
