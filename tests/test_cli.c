#include "tests/support/command.h"
#include "tests/support/testing.h"

#include <ftw.h>
#include <jansson.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const char gallery[] = EXI_SOURCE_DIR "/examples/scenes/gallery.gltf";

/* The tests run in a new folder, which holds a floor of 2 x 2 m without any light. */
static char folder[] = EXI_BINARY_DIR "/cli-XXXXXX";

static void write_text(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");
    require(file);
    fputs(text, file);
    require(fclose(file) == 0);
}

static int set_up(void **state)
{
    (void)state;
    require(mkdtemp(folder) && chdir(folder) == 0);
    write_text("floor.obj", "v -1 0 1\nv 1 0 1\nv 1 0 -1\nv -1 0 -1\nf 1 2 3 4\n");
    return 0;
}

static int remove_entry(const char *path, const struct stat *found, int kind, struct FTW *walk)
{
    (void)found;
    (void)kind;
    (void)walk;
    return remove(path);
}

static int tear_down(void **state)
{
    (void)state;
    return chdir("..") || nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static void assert_contains(const char *text, const char *part)
{
    if (!strstr(text, part))
        fail_msg("\"%s\" is not in \"%s\"", part, text);
}

static void assert_done(const command_result *result)
{
    if (result->status != 0)
        fail_msg("exit status %d: %s", result->status, result->err);
}

/* One line on standard error, and nothing on standard output. */
static void assert_refused(const command_result *result, int status, const char *part)
{
    assert_contains(result->err, part);
    assert_string_equal(result->err + strcspn(result->err, "\n"), "\n");
    assert_string_equal(result->out, "");
    assert_int_equal(result->status, status);
}

static bool same_bytes(const char *first, const char *second)
{
    FILE *a = fopen(first, "rb"), *b = fopen(second, "rb");
    require(a && b);
    int from_a, from_b;
    do {
        from_a = getc(a);
        from_b = getc(b);
    } while (from_a == from_b && from_a != EOF);
    fclose(a);
    fclose(b);
    return from_a == from_b;
}

static void help_and_version_go_to_standard_output(void **state)
{
    (void)state;
    command_result result;
    run_exitance(&result, "--version");
    assert_done(&result);
    assert_contains(result.out, exi_version());
    run_exitance(&result, "--help");
    assert_done(&result);
    assert_contains(result.out, "  info ");
    run_exitance(&result, "bake", "--nonsense", "--help");
    assert_done(&result);
    assert_contains(result.out, "exitance bake SCENE -o DIR");
    assert_contains(result.out, "draft, standard or high");
    run_exitance(&result, "help", "info");
    assert_contains(result.out, "--json");
    run_exitance(&result, NULL);
    assert_int_equal(result.status, 2);
    assert_contains(result.err, "Usage:");
}

static void bad_options_are_explained(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"--resoltuion=64", "did you mean '--resolution'?"},
        {"-sky", "did you mean '--sky'?"},
        {"--frobnicate", "see 'exitance bake --help'"},
        {"--resolution", "needs a value"},
        {"--resolution=64x", "a whole number from 4 to 16384, not '64x'"},
        {"--resolution=4294967360", "a whole number"},
        {"--threads=0", "a whole number from 1"},
        {"--seed=-1", "a whole number"},
        {"--seed=18446744073709551616", "a whole number"},
        {"--texel-size=0", "above 0"},
        {"--texel-size=nan", "above 0"},
        {"--texel-size=0,05", "such as 0.05"},
        {"--patches=face", "'faces' or a whole number"},
        {"--quality=hihg", "did you mean 'high'?"},
        {"--solver=lu", "gauss-seidel"},
        {"--sky=1,1", "R,G,B"},
        {"--sky=1,1,1,1", "R,G,B"},
        {"--sky=1,-1,1", "R,G,B"},
        {"--sky=1,1e99,1", "R,G,B"},
        {"--sun=0,1,0", "X,Y,Z:R,G,B"},
        {"--sun=0,0,0:1,1,1", "a direction"},
        {"--quiet=yes", "takes no value"},
        {"--output=", "a path"},
        {"second.obj", "unexpected argument 'second.obj'"},
        {"--two\nlines\033[2J", "'--two?lines?[2J'"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        command_result result;
        run_exitance(&result, "bake", "floor.obj", "-o", "unused", cases[i][0]);
        assert_refused(&result, 2, cases[i][1]);
    }
}

static void missing_parts_are_named(void **state)
{
    (void)state;
    command_result result;
    run_exitance(&result, "bkae");
    assert_refused(&result, 2, "did you mean 'bake'?");
    run_exitance(&result, "bake", "floor.obj");
    assert_refused(&result, 2, "needs -o DIR");
    run_exitance(&result, "bake", "floor.obj", "-o", "--quiet");
    assert_refused(&result, 2, "-o needs a value");
    run_exitance(&result, "info");
    assert_refused(&result, 2, "needs a SCENE");
}

static void bad_input_gets_one_line_and_writes_nothing(void **state)
{
    (void)state;
    command_result result;
    run_exitance(&result, "info", "--", "--absent.obj");
    assert_refused(&result, 1, "--absent.obj");
    write_text("broken.obj", "v 0 0 0\nf 1 2 3\n");
    run_exitance(&result, "bake", "broken.obj", "-o", "unused");
    assert_refused(&result, 1, "broken.obj:2");
    run_exitance(&result, "bake", "floor.obj", "-o", "unused");
    assert_refused(&result, 1, "--sky");
    assert_contains(result.err, "--sun");
    run_exitance(&result, "bake", "floor.obj", "-o", "floor.obj/below", "--sky", "1,1,1");
    assert_refused(&result, 1, "floor.obj/below: cannot write");
    assert_int_not_equal(access("unused", F_OK), 0);
}

static void info_describes_the_scene(void **state)
{
    (void)state;
    command_result result;
    run_exitance(&result, "info", "floor.obj");
    assert_done(&result);
    assert_contains(result.out, "2 x 0 x 2 m");
    run_exitance(&result, "info", "--json", "floor.obj");
    assert_done(&result);
    json_t *info = json_loads(result.out, 0, NULL);
    require(info);
    assert_int_equal(json_integer_value(json_object_get(info, "version")), 1);
    assert_int_equal(json_integer_value(json_object_get(info, "triangles")), 2);
    assert_near(json_number_value(json_object_get(info, "area")), 4, 1e-6);
    json_decref(info);
}

static void bake_writes_what_the_contract_names(void **state)
{
    (void)state;
    command_result result;
    run_exitance(&result, "bake", gallery, "-o", "new/folder", "--resolution=128", "--quality",
                 "draft", "--solver", "cg", "--patches", "500");
    assert_done(&result);
    assert_contains(result.out, "1 of 128 x 128");
    assert_contains(result.out, " cg,");
    assert_contains(result.err, "done in");
    assert_null(strpbrk(result.err, "\r\033"));
    const char *const names[] = {"scene.glb", "lightmap_0.exr", "lightmap_0.png", "preview.png",
                                 "report.json"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        char path[64];
        snprintf(path, sizeof path, "new/folder/%s", names[i]);
        assert_int_equal(access(path, R_OK), 0);
    }
}

static void bake_floor(const char *output, const char *sun)
{
    command_result result;
    run_exitance(&result, "bake", "floor.obj", "-o", output, "--resolution", "16", "--quiet",
                 "--sky", "1,1,1", "--sun", sun);
    assert_done(&result);
    assert_string_equal(result.out, "");
    assert_string_equal(result.err, "");
}

static void sun_points_toward_the_light(void **state)
{
    (void)state;
    bake_floor("dark", "-1,1,0:0,0,0");
    bake_floor("below", "-1,-1,0:1,1,1");
    bake_floor("above", "-1,1,0:1,1,1");
    assert_true(same_bytes("dark/lightmap_0.exr", "below/lightmap_0.exr"));
    assert_false(same_bytes("dark/lightmap_0.exr", "above/lightmap_0.exr"));
}

static void terminal_shows_a_bar_and_ctrl_c_cancels(void **state)
{
    (void)state;
    command_result result;
    const char *const arguments[] = {"bake", gallery,     "-o",   "unused", "--resolution",
                                     "2048", "--quality", "high", NULL};
    command_run((command_setting){.terminal = true, .interrupt_at = " left"}, arguments, &result);
    assert_int_equal(result.status, 1);
    assert_contains(result.err, "-] ");
    assert_contains(result.err, "exitance: cancelled");
    assert_int_not_equal(access("unused", F_OK), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(help_and_version_go_to_standard_output),
        cmocka_unit_test(bad_options_are_explained),
        cmocka_unit_test(missing_parts_are_named),
        cmocka_unit_test(bad_input_gets_one_line_and_writes_nothing),
        cmocka_unit_test(info_describes_the_scene),
        cmocka_unit_test(bake_writes_what_the_contract_names),
        cmocka_unit_test(sun_points_toward_the_light),
        cmocka_unit_test(terminal_shows_a_bar_and_ctrl_c_cancels),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
