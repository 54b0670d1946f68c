/* A flip must reach scene.glb, where an engine sees it, and only once. */
#include "tests/support/command.h"
#include "tests/support/scene_files.h"

#include <stdio.h>

static void flipped_object_is_written_the_right_way_out(void **state)
{
    desk *d = *state;
    desk_write_text(d, "down.obj",
                    "o Floor\nv 0 0 0\nv 1 0 0\nv 1 0 1\nvn 0 -1 0\nf 1//1 2//1 3//1\n");
    char scene[512], baked[512];
    snprintf(scene, sizeof scene, "%s", desk_path(d, "down.obj"));
    snprintf(baked, sizeof baked, "%s", desk_path(d, "out"));
    command_result result;
    run_exitance(&result, "bake", scene, "-o", baked, "--flip", "Floor", "--sun", "0,1,0:1,1,1",
                 "--resolution", "8", "--quality", "draft");
    assert_int_equal(result.status, 0);

    assert_ok(exi_scene_load(desk_path(d, "out/scene.glb"), NULL, &d->scene, &d->error), &d->error);
    assert_false(d->scene->objects[0].flipped);
    assert_near(d->scene->facets[0].normal.y, 1, 1e-6);
    assert_near(d->scene->normals[0].y, 1, 1e-6);
    run_exitance(&result, "render", scene, "--flip", "Floor", "--sun", "0,1,0:1,1,1", "--from",
                 baked, "--size", "8x8", "-o", desk_path(d, "view.png"));
    assert_int_equal(result.status, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {desk_test(flipped_object_is_written_the_right_way_out)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
