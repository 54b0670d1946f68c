/* Light stays out of where it cannot go, and is not lost where it can. Lightmaps are read
 * bilinearly, right up to the walls, on coarse pages and with the walls at awkward angles. */
#include "tests/support/studio.h"

#include "base/random.h"

static const exi_vec3 UP = {0, 1, 0}, DOWN = {0, -1, 0};

enum {
    CASES = 6,
    STEPS = 40
};

/* A draft lights only the coarse texels, and so takes another way through the engine. */
static exi_quality quality;

static studio open_studio(uint32_t resolution)
{
    studio s = studio_open(resolution);
    s.options.quality = quality;
    s.options.threads = 1;
    return s;
}

/* What is added or read from now on is turned about the vertical, and then moved. */
static void turn(studio *s, float angle, float x, float z)
{
    s->placement[0] = s->placement[10] = cosf(angle);
    s->placement[8] = sinf(angle);
    s->placement[2] = -sinf(angle);
    s->placement[12] = x;
    s->placement[14] = z;
}

/* Case 0 is square to the page and centred, so that walls can run right through texels. */
static void turn_awkwardly(studio *s, uint32_t index)
{
    const exi_vec2 at = exi_sample_2d(5, index);
    if (index > 0)
        turn(s, 6.28f * at.x, 0.3f * at.y, 0.2f * at.x);
}

static float brightest_in(const studio *s, uint32_t first, uint32_t end)
{
    float most = 0;
    for (uint32_t t = first; t < end; t++)
        for (int i = 0; i <= STEPS; i++)
            for (int j = 0; i + j <= STEPS; j++)
                most = exi_max(
                    most,
                    studio_irradiance_at(s, t, (exi_vec2){(float)i / STEPS, (float)j / STEPS}).x);
    return most;
}

static void sealed_room_is_black_inside(void **state)
{
    (void)state;
    for (uint32_t i = 0; i < CASES; i++) {
        studio s = open_studio(8 + 9 * (i % 7));
        const uint32_t grey = studio_grey(&s, 0.8f, 0);
        turn_awkwardly(&s, i);
        studio_room(&s, grey, exi_v3(-1, 0, -1), exi_v3(1, 2, 1));
        if (i % 2)
            studio_floor(&s, grey, 5);
        studio_sky(&s, 100);
        studio_lamp(&s, EXI_LAMP_SUN, UP, exi_v3(1, -2, 3), 1000);
        studio_bake(&s);
        assert_near(brightest_in(&s, 0, 12), 0, 1e-3 * 100 * EXI_PI);
        studio_close(&s);
    }
}

/* Four walls and a roof that face in, from -1 to 1. */
static void add_shed(studio *s, uint32_t material)
{
    const exi_vec3 x = {2, 0, 0}, y = {0, 1, 0}, z = {0, 0, 2}, low = {-1, 0, -1};
    studio_quad(s, material, low, x, y);
    studio_quad(s, material, low, y, z);
    studio_quad(s, material, exi_add(low, z), y, x);
    studio_quad(s, material, exi_add(low, x), z, y);
    studio_quad(s, material, exi_add(low, y), x, z);
}

/* Step `i` round a square on the floor, corners included. */
static exi_vec3 round_square(int i, float half)
{
    const float along = half * (2 * (float)(i % STEPS) / STEPS - 1);
    const exi_vec3 sides[4] = {
        {along, 0, -half}, {half, 0, along}, {-along, 0, half}, {-half, 0, -along}};
    return sides[i / STEPS];
}

static void shed_on_a_larger_floor_is_black_into_its_corners(void **state)
{
    (void)state;
    for (uint32_t i = 0; i < CASES; i++) {
        studio s = open_studio(17 + 7 * (i % 8));
        const uint32_t grey = studio_grey(&s, 0.8f, 0);
        studio_floor(&s, grey, 6);
        turn_awkwardly(&s, i);
        add_shed(&s, grey);
        studio_sky(&s, 1);
        studio_bake(&s);
        float most = brightest_in(&s, 2, 12);
        for (int step = 0; step < 4 * STEPS; step++)
            most = exi_max(most, studio_irradiance(&s, round_square(step, 0.999f), UP).x);
        assert_near(most, 0, 1e-3 * EXI_PI);
        assert_true(studio_irradiance(&s, exi_v3(2.5f, 0, 0), UP).x > 2.5f);
        studio_close(&s);
    }
}

/* The wall runs from x = 0 to `thickness`, and out through the room's sides. Without thickness it
 * faces the lamp, or else away from it. */
static void check_two_rooms(uint32_t index, float thickness, bool faces_lamp)
{
    studio s = open_studio(24 + 7 * (index % 8));
    const uint32_t grey = studio_grey(&s, 0.7f, 0);
    studio_room(&s, grey, exi_v3(-2, 0, -2), exi_v3(2, 2, 2));
    turn_awkwardly(&s, index);
    const exi_vec3 corner = {0, 0, -3.5f}, high = {0, 2, 0}, wide = {0, 0, 7};
    if (thickness > 0)
        studio_box(&s, grey, corner, exi_v3(thickness, 2, 3.5f));
    else
        studio_quad(&s, grey, corner, faces_lamp ? wide : high, faces_lamp ? high : wide);
    studio_lamp(&s, EXI_LAMP_POINT, exi_v3(-1, 1, 0), DOWN, 1);
    studio_bake(&s);
    const float lit = studio_irradiance(&s, exi_v3(-1, 0, 0), UP).x;
    assert_true(lit > 1);
    float most = 0;
    for (uint32_t t = 0; t < 12; t++) {
        for (uint32_t i = 0; i < 4000; i++) {
            const exi_vec2 at = exi_sample_triangle(exi_sample_2d(t, i));
            const exi_vec3 p = exi_scene_point(s.scene, t, at);
            const double x = (p.x + s.scene->origin[0] - s.placement[12]) * s.placement[0] +
                             (p.z + s.scene->origin[2] - s.placement[14]) * s.placement[2];
            if (x > thickness + 1e-4)
                most = exi_max(most, studio_irradiance_at(&s, t, at).x);
        }
    }
    assert_near(most, 0, 1e-3 * lit);
    studio_close(&s);
}

static void thin_wall_keeps_the_next_room_dark(void **state)
{
    (void)state;
    for (uint32_t i = 0; i < CASES; i++) {
        check_two_rooms(i, 0, i % 2);
        check_two_rooms(i, i % 3 == 2 ? 0.3f : i % 3 ? 0.1f : 0.01f, true);
    }
}

/* With the sun overhead and nothing reflected, the floor has the full light right up to whatever
 * stands on it. */
static void solids_and_posts_cast_no_halo(void **state)
{
    (void)state;
    for (uint32_t i = 0; i < CASES; i++) {
        studio s = open_studio(24 + 7 * (i % 8));
        const uint32_t black = studio_grey(&s, 0, 0);
        studio_floor(&s, black, 6);
        turn_awkwardly(&s, i);
        studio_box(&s, black, exi_v3(-1, i % 2 ? -0.1f : 0, -1), exi_v3(1, 1, 1));
        /* Furniture is often solids pushed into one another. */
        if (i % 3 == 1)
            studio_box(&s, black, exi_v3(-0.9f, 0.3f, -0.9f), exi_v3(0.9f, 2, 0.9f));
        studio_box(&s, black, exi_v3(2, 0, 0), exi_v3(2.02f, 1, 0.02f));
        studio_lamp(&s, EXI_LAMP_SUN, UP, DOWN, 5);
        studio_bake(&s);
        float least = 5;
        for (int step = 0; step < 4 * STEPS; step++)
            least = exi_min(least, studio_irradiance(&s, round_square(step, 1.001f), UP).x);
        assert_near(least, 5, 0.05);
        assert_near(studio_irradiance(&s, exi_v3(1.99f, 0, 0), UP).x, 5, 0.05);
        assert_near(studio_irradiance(&s, exi_v3(0, 0, 0), UP).x, 0, 1e-3);
        assert_near(brightest_in(&s, 2, 4), 0, 1e-3); /* the box's underside */
        studio_close(&s);
    }
}

static void fence_between_sun_and_shade_leaves_the_sunny_side_alone(void **state)
{
    (void)state;
    studio s = open_studio(48);
    const uint32_t black = studio_grey(&s, 0, 0);
    studio_floor(&s, black, 6);
    turn_awkwardly(&s, 1);
    studio_box(&s, black, exi_v3(0, 0, -2), exi_v3(0.01f, 1, 2));
    studio_lamp(&s, EXI_LAMP_SUN, UP, exi_v3(3, -4, 0), 5);
    studio_sky(&s, 0.5f);
    studio_bake(&s);
    const float texel = exi_atlas_texel_width(&s.bake->atlas, s.scene, 0);
    for (int i = 0; i <= STEPS; i++)
        assert_true(studio_irradiance(&s, exi_v3(-texel, 0, 2.0f * (float)i / STEPS - 1), UP).x >
                    4);
    studio_close(&s);
}

static void flat_cube_lets_no_light_round_its_edges(void **state)
{
    (void)state;
    studio s = open_studio(12);
    turn_awkwardly(&s, 2);
    studio_box(&s, studio_grey(&s, 0.8f, 0), exi_v3(0, 0, 0), exi_v3(1, 1, 1));
    studio_lamp(&s, EXI_LAMP_SUN, UP, UP, 5);
    studio_bake(&s);
    assert_near(studio_irradiance_at(&s, 0, (exi_vec2){0, 0}).x, 5, 1e-3);
    assert_near(brightest_in(&s, 2, 12), 0, 1e-3);
    studio_close(&s);
}

/* The flux that falls on some triangles. */
static double flux_on(const studio *s, uint32_t first, uint32_t end)
{
    const uint32_t samples = 4096;
    double flux = 0;
    for (uint32_t t = first; t < end; t++)
        for (uint32_t i = 0; i < samples; i++)
            flux += studio_irradiance_at(s, t, exi_sample_triangle(exi_sample_2d(t, i))).x *
                    s->scene->facets[t].area / (float)samples;
    return flux;
}

/* All that a panel of radiance 1 emits lands on the room, and again for each bounce. */
static void panel_close_to_a_surface_loses_no_light(void **state)
{
    (void)state;
    const struct {
        float gap, albedo;
        bool faces_ceiling;
    } cases[] = {{0, 0.5f, false}, {0.01f, 0.5f, false}, {0.01f, 0, true}};
    for (size_t i = 0; i < 2 * sizeof cases / sizeof *cases; i++) {
        const float albedo = cases[i / 2].albedo;
        const bool up = cases[i / 2].faces_ceiling;
        studio s = open_studio(up ? 160 : 64);
        turn_awkwardly(&s, i % 2);
        studio_room(&s, studio_grey(&s, albedo, 0), exi_v3(-1, 0, -1), exi_v3(1, 2, 1));
        const exi_vec3 u = {0.8f, 0, 0.1f}, v = {-0.1f, 0, 0.8f};
        const exi_vec3 corner = {-0.33f, 2 - cases[i / 2].gap, -0.41f};
        studio_quad(&s, studio_grey(&s, albedo, 1), corner, up ? v : u, up ? u : v);
        studio_bake(&s);
        /* Where the panel hides the ceiling, it takes the ceiling's place. */
        const double hidden = up || cases[i / 2].gap == 0 ? 0 : flux_on(&s, 12, 14);
        const double expected = EXI_PI * 0.65 / (1 - albedo);
        assert_near(flux_on(&s, 0, 12) + hidden, expected, 0.02 * expected);
        /* No speckles: the light on the ceiling is even, over the panel or beside it. */
        const float z = up ? 0 : -0.7f, level = studio_irradiance(&s, exi_v3(0, 2, z), DOWN).x;
        for (int step = 0; step <= STEPS; step++)
            assert_near(
                studio_irradiance(&s, exi_v3(0.4f * (float)step / STEPS - 0.2f, 2, z), DOWN).x,
                up ? EXI_PI : level, 0.04 * level);
        studio_close(&s);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sealed_room_is_black_inside),
        cmocka_unit_test(shed_on_a_larger_floor_is_black_into_its_corners),
        cmocka_unit_test(thin_wall_keeps_the_next_room_dark),
        cmocka_unit_test(solids_and_posts_cast_no_halo),
        cmocka_unit_test(fence_between_sun_and_shade_leaves_the_sunny_side_alone),
        cmocka_unit_test(flat_cube_lets_no_light_round_its_edges),
        cmocka_unit_test(panel_close_to_a_surface_loses_no_light),
    };
    int failed = 0;
    for (quality = EXI_QUALITY_DRAFT; quality <= EXI_QUALITY_STANDARD; quality++)
        failed += cmocka_run_group_tests_name(exi_quality_name(quality), tests, NULL, NULL);
    return failed;
}
