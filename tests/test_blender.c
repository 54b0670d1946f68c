/* The add-on's zip, in a headless Blender, against Cycles. */
#include "tests/support/tools.h"

static void run_case(desk *d, const char *name)
{
    need_program(d, "blender");
    require(setenv("BLENDER_USER_SCRIPTS", d->folder, 1) == 0 &&
            setenv("BLENDER_USER_CONFIG", d->folder, 1) == 0);
    expect_tool("blender", "-b", "--factory-startup", "--python-exit-code", "1", "--python",
                EXI_SOURCE_DIR "/tests/tools/blender_addon.py", "--",
                EXI_BINARY_DIR "/exitance-blender.zip", EXI_BINARY_DIR "/exitance", name);
}

static void a_room_comes_out_as_in_cycles(void **state)
{
    run_case(*state, "room");
}

static void what_gltf_drops_is_carried_over(void **state)
{
    run_case(*state, "awkward");
}

static void an_ies_lamp_and_a_world_of_nodes_are_carried_over(void **state)
{
    run_case(*state, "nodes");
}

static void a_failed_or_cancelled_bake_leaves_nothing(void **state)
{
    run_case(*state, "failing");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(a_room_comes_out_as_in_cycles),
        desk_test(what_gltf_drops_is_carried_over),
        desk_test(an_ies_lamp_and_a_world_of_nodes_are_carried_over),
        desk_test(a_failed_or_cancelled_bake_leaves_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
