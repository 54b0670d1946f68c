/* Meshing, and form factors by rays. */
#include "tests/support/studio.h"

#include "base/memory.h"
#include "engine/factors/rays.h"

#include <string.h>

typedef struct meshed {
    exi_job job;
    exi_tracer *tracer;
    exi_patches patches;
} meshed;

static void mesh(studio *s, uint32_t target, meshed *m)
{
    studio_commit(s);
    exi_job_init(&m->job, 0, 0, NULL, NULL);
    assert_ok(exi_tracer_create(s->scene, &m->job, &m->tracer), NULL);
    assert_ok(target ? exi_patches_uniform(m->tracer, target, &m->job, &m->patches)
                     : exi_patches_from_faces(s->scene, &m->job, &m->patches),
              NULL);
}

static void release(studio *s, meshed *m)
{
    exi_patches_free(&m->patches);
    exi_tracer_free(m->tracer);
    studio_close(s);
}

/* The patches cover both sides once, and a point drawn from a patch is found in that patch. */
static void check_tiling(const exi_scene *scene, const exi_patches *patches)
{
    double area = 0;
    for (uint32_t patch = 0; patch < patches->count; patch++) {
        area += patches->area[patch];
        exi_bundle bundle;
        exi_surface_point points[EXI_LANES];
        exi_patch_sample(scene, patches, patch, exi_subseed(1, patch), &bundle, points);
        for (int i = 0; i < EXI_LANES; i++)
            assert_int_equal(exi_patch_at(patches, points[i].side, points[i].at), patch);
    }
    assert_near(area, 2 * scene->area, 1e-5 * scene->area);
}

static void count_follows_the_budget_not_the_triangles(void **state)
{
    (void)state;
    for (uint32_t cells = 1; cells <= 100; cells *= 10) {
        for (uint32_t target = 200; target <= 2000; target *= 10) {
            studio s = studio_open(0);
            uint32_t grey = studio_grey(&s, 0.5f, 0);
            studio_grid(&s, grey, exi_v3(-2, 0, -2), exi_v3(0, 1, 4), exi_v3(4, 0, 1), cells);
            studio_sphere(&s, grey, exi_v3(0, 3, 0), 1, 3 + cells / 3);
            meshed m;
            mesh(&s, target, &m);
            assert_in_range(m.patches.count, target * 9 / 10, target * 13 / 10);
            check_tiling(s.scene, &m.patches);
            release(&s, &m);
        }
    }
}

static void refined_patches_tile_their_parents(void **state)
{
    (void)state;
    studio s = studio_open(0);
    studio_room(&s, studio_grey(&s, 0.5f, 0), exi_v3(0, 0, 0), exi_v3(3, 1, 2));
    meshed m;
    mesh(&s, 40, &m);
    uint32_t parts[64], total = 0;
    double areas[64] = {0};
    require(m.patches.count <= 64);
    for (uint32_t i = 0; i < m.patches.count; i++)
        total += parts[i] = 1 + i;
    exi_patches fine;
    assert_ok(exi_patches_refine(m.tracer, &m.patches, parts, 3, &m.job, &fine), NULL);
    assert_int_equal(fine.count, total);
    check_tiling(s.scene, &fine);
    for (uint32_t i = 0; i < fine.count; i++)
        areas[fine.parent[i]] += fine.area[i];
    for (uint32_t i = 0; i < m.patches.count; i++)
        assert_near(areas[i], m.patches.area[i], 1e-5);
    exi_patches_free(&fine);
    release(&s, &m);
}

static void no_patch_reaches_under_a_wall(void **state)
{
    (void)state;
    studio s = studio_open(0);
    uint32_t grey = studio_grey(&s, 0.5f, 0);
    studio_floor(&s, grey, 4);
    studio_quad(&s, grey, exi_v3(-0.77f, 0, -3), exi_v3(1.8f, 0, 6), exi_v3(0, 2, 0));
    meshed m;
    mesh(&s, 200, &m);
    for (uint32_t patch = 0; patch < m.patches.count; patch++) {
        exi_bundle bundle;
        exi_surface_point points[EXI_LANES];
        exi_patch_sample(s.scene, &m.patches, patch, 1, &bundle, points);
        int left = 0, right = 0;
        for (int i = 0; i < EXI_LANES; i++) {
            exi_vec3 p = exi_add(exi_lane(&bundle.position, i), exi_direction(s.scene->origin));
            float beyond = bundle.normal.y[i] > 0.5f ? p.x - 0.13f - 0.3f * p.z : 0;
            left += beyond < -0.01f;
            right += beyond > 0.01f;
        }
        assert_false(left && right);
    }
    release(&s, &m);
}

/* Unit squares: 0 and 1 face each other a metre apart, and 2 stands on an edge of each. */
static void ray_counts_match_known_view_factors(void **state)
{
    (void)state;
    studio s = studio_open(0);
    uint32_t grey = studio_grey(&s, 0.5f, 0);
    studio_quad(&s, grey, exi_v3(0, 0, 0), exi_v3(0, 0, 1), exi_v3(1, 0, 0));
    studio_quad(&s, grey, exi_v3(0, 1, 0), exi_v3(1, 0, 0), exi_v3(0, 0, 1));
    studio_quad(&s, grey, exi_v3(0, 0, 0), exi_v3(0, 1, 0), exi_v3(0, 0, 1));
    meshed m;
    mesh(&s, 600, &m);
    const exi_patches *p = &m.patches;
    uint8_t *sides = exi_alloc(p->count, 1);
    require(sides);
    memset(sides, 8, p->count);
    exi_factors factors;
    assert_ok(exi_factors_by_rays(m.tracer, p, sides, 1, &m.job, &factors), NULL);
    double view[3] = {0, 0, 0};
    for (uint32_t i = 0; i < p->count; i++) {
        const uint32_t from = p->elements[p->first_element[i]].side;
        double row = factors.escape[i];
        for (size_t at = factors.f.start[i]; at < factors.f.start[i + 1]; at++) {
            row += factors.f.value[at];
            if (from == 0 || from == 2)
                view[p->elements[p->first_element[factors.f.column[at]]].side / 4] +=
                    p->area[i] * factors.f.value[at];
        }
        assert_near(row, 1, 1e-6);
    }
    assert_near(view[0], 0, 0);
    assert_near(view[1], 0.1998248957, 1e-3);
    assert_near(view[2], 0.2000437761, 1e-3);
    free(sides);
    exi_factors_free(&factors);
    release(&s, &m);
}

static void faces_become_patches_in_file_order(void **state)
{
    (void)state;
    studio s = studio_open(0);
    studio_box(&s, studio_grey(&s, 0.5f, 0), exi_v3(0, 0, 0), exi_v3(1, 2, 3));
    for (uint32_t t = 0; t < 12; t++)
        s.scene->faces[t] = 50 - t / 2 * 10;
    meshed m;
    mesh(&s, 0, &m);
    assert_int_equal(m.patches.count, 12);
    for (uint32_t side = 0; side < 24; side++)
        assert_int_equal(exi_patch_at(&m.patches, side, (exi_vec2){0.2f, 0.2f}),
                         5 - side / 4 + 6 * (side % 2));
    check_tiling(s.scene, &m.patches);
    release(&s, &m);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(count_follows_the_budget_not_the_triangles),
        cmocka_unit_test(refined_patches_tile_their_parents),
        cmocka_unit_test(no_patch_reaches_under_a_wall),
        cmocka_unit_test(ray_counts_match_known_view_factors),
        cmocka_unit_test(faces_become_patches_in_file_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
