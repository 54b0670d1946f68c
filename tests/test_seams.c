/* Light runs on smoothly over the seams between charts, and jumps only where it should. */
#include "tests/support/studio.h"

#include "base/random.h"
#include "engine/bake/repair_layers.h"
#include "engine/lightmap/repair/repair.h"

static const exi_vec3 UP = {0, 1, 0}, DOWN = {0, -1, 0};

enum {
    STEPS = 16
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

/* The largest step, as a share of the light there, between the edges of one chart
 * and whatever another has in the same place and with the same normal. Found by brute force. */
static float largest_step(const studio *s, uint32_t *count)
{
    const exi_scene *scene = s->scene;
    const uint32_t *chart = s->bake->atlas.chart;
    float largest = 0;
    *count = 0;
    for (uint32_t a = 0; a < scene->triangle_count; a++) {
        for (int i = 0; i < 3 * STEPS && chart[a] != EXI_NONE; i++) {
            const float t = ((float)(i % STEPS) + 0.5f) / STEPS;
            const exi_vec2 ours = (exi_vec2[]){{t, 0}, {0, t}, {t, 1 - t}}[i / STEPS];
            const exi_vec3 p = exi_scene_point(scene, a, ours);
            for (uint32_t b = 0; b < scene->triangle_count; b++) {
                if (chart[b] == chart[a] || chart[b] == EXI_NONE ||
                    fabsf(exi_dot(exi_sub(p, exi_scene_corner(scene, b, 0)),
                                  scene->facets[b].normal)) > 1e-5f)
                    continue;
                const exi_vec2 at = exi_scene_locate(scene, b, p);
                if (exi_min(exi_min(at.x, at.y), 1 - at.x - at.y) < -1e-4f ||
                    exi_dot(exi_scene_normal(scene, a, ours), exi_scene_normal(scene, b, at)) <
                        0.9999f)
                    continue;
                const float x = studio_irradiance_at(s, a, ours).x;
                const float y = studio_irradiance_at(s, b, at).x;
                largest = exi_max(largest, fabsf(x - y) / (exi_max(x, y) + 1e-9f));
                ++*count;
            }
        }
    }
    return largest;
}

/* Rows of tiles that share no corners, under a lamp and a box's soft shadow. */
static void add_tiles(studio *s)
{
    const uint32_t grey = studio_grey(s, 0.5f, 0);
    for (int row = 0; row < 4; row++)
        for (int i = 0; i < 3; i++)
            studio_quad(s, grey, exi_v3((float)i * 1.3f + 0.37f * (float)row, 0, (float)row),
                        exi_v3(0, 0, 1), exi_v3(1.3f, 0, 0));
    studio_box(s, grey, exi_v3(2, 0.8f, 1.7f), exi_v3(2.6f, 1, 2.4f));
    studio_quad(s, studio_grey(s, 0, 10), exi_v3(1.5f, 2.5f, 1.5f), exi_v3(1, 0, 0),
                exi_v3(0, 0, 1));
    studio_lamp(s, EXI_LAMP_POINT, exi_v3(1.2f, 1, 0.8f), DOWN, 2);
}

static void tiles_meet_without_a_step_on_any_page(void **state)
{
    (void)state;
    studio s = open_studio(48);
    add_tiles(&s);
    for (int pages = 0; pages < 2; pages++) {
        s.options.resolution = pages ? 24 : 48;
        s.options.texel_size = pages ? 0.1f : 0;
        studio_bake(&s);
        assert_int_equal(s.bake->atlas.page_count > 1, pages);
        uint32_t count;
        assert_near(largest_step(&s, &count), 0, 0.01);
        assert_true(count > 100);
    }
    studio_close(&s);
}

static void sphere_has_no_seams(void **state)
{
    (void)state;
    for (uint32_t resolution = 48; resolution <= 192; resolution *= 2) {
        studio s = open_studio(resolution);
        studio_sphere(&s, studio_grey(&s, 0.5f, 0), exi_v3(0, 0, 0), 1, 10);
        studio_lamp(&s, EXI_LAMP_SUN, UP, exi_v3(1, -2, 3), 5);
        studio_sky(&s, 0.2f);
        studio_bake(&s);
        uint32_t count;
        assert_near(largest_step(&s, &count), 0, 0.01);
        assert_true(count > 100);
        studio_close(&s);
    }
}

/* A facet that shadowed its neighbour, or a stitch that rang, would depart from the cosine: by up
 * to a quarter, with facets of 30 degrees. */
static void coarse_sphere_has_no_steps_at_its_terminator(void **state)
{
    (void)state;
    for (uint32_t i = 0; i < 3; i++) {
        studio s = open_studio(96);
        const exi_vec3 sun = exi_normalize(exi_v3(1, (float)i - 0.7f, 0.4f));
        studio_sphere(&s, studio_grey(&s, 0, 0), exi_v3(0, 0, 0), 1, 6 + i);
        studio_lamp(&s, EXI_LAMP_SUN, UP, exi_scale(sun, -1), 1);
        studio_bake(&s);
        float worst = 0;
        for (uint32_t t = 0; t < s.scene->triangle_count; t++) {
            for (uint32_t k = 0; k < 64 && s.scene->facets[t].area > 0; k++) {
                const exi_vec2 at = exi_sample_triangle(exi_sample_2d(t, k));
                const float cosine = exi_max(exi_dot(exi_scene_normal(s.scene, t, at), sun), 0);
                const float light = studio_irradiance_at(&s, t, at).x;
                require(light >= 0);
                worst = exi_max(worst, fabsf(light - cosine));
            }
        }
        assert_near(worst, 0, 0.05);
        studio_close(&s);
    }
}

static void creases_and_walls_are_not_stitched(void **state)
{
    (void)state;
    studio s = open_studio(32);
    const uint32_t black = studio_grey(&s, 0, 0);
    const exi_vec3 x = {1, 0, 0}, z = {0, 0, 1};
    studio_quad(&s, black, exi_v3(0, 0, 0), z, x);
    studio_quad(&s, black, x, z, exi_v3(0.8f, -0.6f, 0));
    studio_quad(&s, black, exi_v3(-1, 0, 0), z, x);
    studio_quad(&s, black, exi_v3(0, 0, 0), exi_v3(0, 2, 0), z);
    studio_lamp(&s, EXI_LAMP_SUN, UP, exi_v3(-3, -4, 0), 5);
    studio_lamp(&s, EXI_LAMP_SUN, UP, DOWN, 3);
    studio_bake(&s);
    assert_near(studio_irradiance(&s, exi_v3(0.001f, 0, 0.5f), UP).x, 7, 0.01);
    assert_near(studio_irradiance(&s, exi_v3(-0.001f, 0, 0.5f), UP).x, 3, 0.01);
    assert_near(studio_irradiance(&s, exi_v3(0.999f, 0, 0.5f), UP).x, 7, 0.01);
    assert_near(studio_irradiance_at(&s, 2, (exi_vec2){0.5f, 0}).x, 7.4, 0.01);
    studio_close(&s);
}

/* The whole is noise that needs much stitching, and one part is black on half its texels. */
static void repaired_parts_are_not_negative_and_add_up(void **state)
{
    (void)state;
    studio s = open_studio(48);
    add_tiles(&s);
    studio_bake(&s);
    const uint32_t count = 3 * 48 * 48;
    exi_image *groups[2];
    for (int i = 0; i < 2; i++) {
        groups[i] = exi_bake_add_layer(s.bake, EXI_LAYER_GROUP, NULL);
        require(groups[i]);
    }
    float *whole = s.bake->pages->pixels, *a = groups[0]->pixels, *b = groups[1]->pixels;
    for (uint32_t i = 0; i < count; i++) {
        a[i] = exi_max(exi_fraction((uint32_t)exi_subseed(1, i)) - 0.5f, 0);
        b[i] = 0.5f;
        whole[i] = a[i] + b[i];
    }
    exi_job job;
    exi_repair_plan repairs = {0};
    exi_job_init(&job, 2, 0, NULL, NULL);
    assert_int_equal(exi_repair_layers(&repairs, &job, s.bake), EXI_OK);
    exi_repair_plan_free(&repairs);
    uint32_t changed = 0;
    for (uint32_t i = 0; i < count; i++) {
        require(a[i] >= 0 && b[i] >= 0);
        assert_near(a[i] + b[i], whole[i], 1e-6);
        changed +=
            fabsf(a[i] - exi_max(exi_fraction((uint32_t)exi_subseed(1, i)) - 0.5f, 0)) > 0.01f;
    }
    assert_true(changed > 100);
    studio_close(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tiles_meet_without_a_step_on_any_page),
        cmocka_unit_test(sphere_has_no_seams),
        cmocka_unit_test(coarse_sphere_has_no_steps_at_its_terminator),
        cmocka_unit_test(creases_and_walls_are_not_stitched),
        cmocka_unit_test(repaired_parts_are_not_negative_and_add_up),
    };
    int failed = 0;
    for (quality = EXI_QUALITY_DRAFT; quality <= EXI_QUALITY_STANDARD; quality++)
        failed += cmocka_run_group_tests_name(exi_quality_name(quality), tests, NULL, NULL);
    return failed;
}
