/* Baking again from a cache, after lamps and objects have changed. */
#include "tests/support/scene_files.h"
#include "tests/support/studio.h"

enum {
    SIDE = 128,
    ROOM_TRIANGLES = 24
};

static const exi_vec3 UP = {0, 1, 0};

typedef struct room {
    float crate; /* where it stands along x; 0 for none */
    float glow, lamp;
} room;

/* The crate comes first, so that it renumbers the rest. No ray of the second room can meet it. */
static studio bake_room(desk *d, room r, bool incremental)
{
    studio s = studio_open(SIDE);
    const uint32_t material = studio_grey(&s, 0.5f, r.glow), white = studio_grey(&s, 1, 0);
    if (r.crate > 0)
        studio_box(&s, white, exi_v3(r.crate, 0, 1), exi_v3(r.crate + 0.3f, 0.3f, 1.3f));
    studio_room(&s, material, exi_v3(0, 0, 0), exi_v3(6, 2, 3));
    studio_room(&s, material, exi_v3(0, 0, 4), exi_v3(6, 2, 8));
    for (int i = 0; r.lamp > 0 && i < 2; i++)
        studio_lamp(&s, EXI_LAMP_POINT, exi_v3(3, 1.2f, i ? 6 : 1.5f), UP, r.lamp);
    exi_store *cache = NULL;
    exi_error error;
    if (incremental)
        assert_ok(exi_store_open(desk_path(d, "cache"), &cache, &error), &error);
    s.options.cache = cache;
    s.options.incremental = incremental;
    s.options.cut_triangles = true;
    s.options.light = r.lamp > 0 ? EXI_LIGHT_INDIRECT : EXI_LIGHT_ALL;
    studio_bake(&s);
    exi_store_free(cache);
    return s;
}

static void assert_room_charts_stay(const studio *a, const studio *b)
{
    const exi_atlas *atlases[] = {&a->bake->atlas, &b->bake->atlas};
    uint32_t first[2];
    for (int i = 0; i < 2; i++) {
        const uint32_t triangles = (i ? b : a)->scene->triangle_count;
        first[i] = atlases[i]->faces.first[exi_side(triangles - ROOM_TRIANGLES, false)];
    }
    const uint32_t count = atlases[0]->faces.count - first[0];
    assert_int_equal(atlases[1]->faces.count - first[1], count);
    assert_memory_equal(atlases[0]->uvs + first[0], atlases[1]->uvs + first[1],
                        count * sizeof *atlases[0]->uvs);
}

/* Where the walls have the radiance Le and the albedo a, E = pi Le / (1 - a) whatever their shape,
 * and a white object changes nothing. */
static void a_furnace_stays_even_through_every_edit(void **state)
{
    studio first = bake_room(*state, (room){.glow = 1}, true);
    assert_true(first.bake->info.reused_chart_share == 0 && first.bake->info.reused_row_share == 0);
    const room edits[] = {{1, 1, 0}, {4, 1, 0}, {4, 3, 0}, {0, 1, 0}};
    for (const room *r = edits; r < edits + sizeof edits / sizeof *edits; r++) {
        studio s = bake_room(*state, *r, true);
        assert_room_charts_stay(&first, &s);
        assert_true(s.bake->info.reused_chart_share > 0.99);
        const double expected = 2 * EXI_PI * r->glow;
        for (int x = 0; x < 6; x++) {
            const float height = (float)x == r->crate && x > 0 ? 0.3f : 0;
            assert_near(studio_irradiance(&s, exi_v3((float)x + 0.15f, height, 1.15f), UP).x,
                        expected, 0.02 * expected);
        }
        studio_close(&s);
    }
    studio_close(&first);
}

static void a_moved_object_takes_its_shadow_along(void **state)
{
    studio before = bake_room(*state, (room){2, 0, 1}, true);
    studio after = bake_room(*state, (room){3.6f, 0, 1.1f}, true);
    studio fresh = bake_room(*state, (room){3.6f, 0, 1.1f}, false);
    assert_true(after.bake->info.reused_chart_share == 1);
    assert_true(after.bake->info.reused_row_share > 0.5 && after.bake->info.reused_row_share < 1);
    assert_true(after.bake->info.reused_texel_share > 0.25);
    for (int step = 0; step < 12; step++) {
        const exi_vec3 point = exi_v3(0.15f + 0.5f * (float)step, 0, step == 7 ? 1.45f : 1.15f);
        const double expected = studio_irradiance(&fresh, point, UP).x;
        assert_near(studio_irradiance(&after, point, UP).x, expected, 0.04 * expected);
    }
    /* With the edit undone, nothing is left of it. */
    studio undone = bake_room(*state, (room){2, 0, 1}, true);
    assert_true(undone.bake->info.reused_texel_share == 1);
    assert_memory_equal(undone.bake->pages->pixels, before.bake->pages->pixels,
                        exi_image_bytes(before.bake->pages));
    studio_close(&undone);
    studio_close(&before);
    studio_close(&after);
    studio_close(&fresh);
}

static void a_damaged_base_is_made_again(void **state)
{
    studio first = bake_room(*state, (room){.glow = 1}, true);
    exi_bytes record = desk_read(*state, "cache/incremental-base.existore");
    record.data[record.size / 2] ^= 1;
    desk_write(*state, "cache/incremental-base.existore", record.data, record.size);
    exi_bytes_free(&record);
    studio second = bake_room(*state, (room){.glow = 1}, true);
    assert_true(second.bake->info.reused_atlas && second.bake->info.reused_row_share == 0);
    assert_memory_equal(second.bake->pages->pixels, first.bake->pages->pixels,
                        exi_image_bytes(first.bake->pages));

    first.options.cache = NULL;
    exi_bake *bake;
    assert_int_equal(exi_bake_scene(first.scene, &first.options, &bake, NULL), EXI_ERROR_ARGUMENT);
    studio_close(&first);
    studio_close(&second);
}

int main(void)
{
    const struct CMUnitTest tests[] = {desk_test(a_furnace_stays_even_through_every_edit),
                                       desk_test(a_moved_object_takes_its_shadow_along),
                                       desk_test(a_damaged_base_is_made_again)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
