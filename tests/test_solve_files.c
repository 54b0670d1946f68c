/* Matrices from elsewhere, and the files of exitance solve. */
#include "engine/laboratory/problem.h"
#include "tests/support/command.h"
#include "tests/support/scene_files.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define BANNER "%%MatrixMarket matrix "

typedef struct path {
    char text[512];
} path;

static path in(const desk *d, const char *name)
{
    path made;
    snprintf(made.text, sizeof made.text, "%s/%s", d->folder, name);
    return made;
}

static exi_status solve_text(desk *d, const char *matrix, const char *solver, double x[9])
{
    desk_write_text(d, "G.mtx", matrix);
    desk_write_text(d, "e.mtx", BANNER "array real general\n3 1\n1\n2\n3\n");
    exi_problem *problem;
    exi_study_options options;
    exi_study_options_init(&options, sizeof options);
    options.solvers = solver;
    options.tolerance = 1e-13;
    options.threads = 1;
    exi_status status =
        exi_problem_load(in(d, "G.mtx").text, in(d, "e.mtx").text, &problem, &d->error);
    if (status == EXI_OK)
        status = exi_problem_solve(problem, &options, x, &d->error);
    exi_problem_free(problem);
    return status;
}

static void every_layout_gives_the_same_matrix(void **state)
{
    desk *d = *state;
    const char *const texts[] = {
        BANNER "coordinate real symmetric\n% note\n3 3 5\n1 1 2\n2 1 -1\n2 2 2\n3 2 -1\n3 3 2\n",
        "\xef\xbb\xbf" BANNER "Coordinate Integer General\r\n\r\n3 3 8\r\n1 1 1\r\n1 1 1\r\n"
        "1\t2\t-1\r\n2 1 -1\r\n 2 2 2 \r\n2 3 -1\r\n3 2 -1\r\n3.0e0 3 0.2D1",
        BANNER "array real symmetric\n3 3\n2\n-1\n0\n2\n-1\n2\n"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        double x[9] = {0};
        assert_ok(solve_text(d, texts[i], "all", x), &d->error);
        for (size_t k = 0; k < 9; k++)
            assert_near(x[k], k < 3 ? 2.5 : k < 6 ? 4 : 3.5, 1e-12);
    }
}

static void bad_files_name_the_line(void **state)
{
    desk *d = *state;
    const char *const cases[][2] = {
        {"3 3 1\n1 1 1\n", "G.mtx:1: a Matrix Market file starts"},
        {BANNER "coordinate complex general\n", "not 'complex'"},
        {BANNER "coordinate real general\n3 3 2\n1 1 1\n", "ends after 1 of its 2"},
        {BANNER "coordinate real general\n3 3 1\n1 1 1\n2 2 1\n", "G.mtx:4: there are more"},
        {BANNER "coordinate real general\n3 3 1\n0 1 1\n", "G.mtx:3: the row must be"},
        {BANNER "coordinate real general\n3 3 1\n1 1 1,5\n", "decimal point"},
        {BANNER "coordinate real general\n3 3 1\n1 1 nan\n", "not a finite number"},
        {BANNER "coordinate real symmetric\n3 3 2\n1 2 1\n2 1 1\n", "both sides"},
        {BANNER "coordinate real general\n2000000000 2000000000 1\n1 1 1\n", "singular"},
        {BANNER "array real general\n1 2\n1\n1\n", "must be square"},
        {BANNER "array real general\n1 1\n1\n", "e.mtx: the right-hand side must be 1 x 1"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        double x[9];
        assert_int_equal(solve_text(d, cases[i][0], "all", x), EXI_ERROR_INPUT);
        assert_holds(d->error.message, cases[i][1]);
    }
}

static void solvers_refuse_with_the_reason(void **state)
{
    desk *d = *state;
    const char *const cases[][3] = {
        {"4\n1\n0\n0\n4\n1\n0\n1\n4\n", "cg", ""}, /* the first row is no unknown */
        {"4\n1\n0\n1\n4\n1\n1\n1\n4\n", "cg", "entry (1, 3) is 1, but entry (3, 1) is 0"},
        {"4\n1\n1\n1\n4\n1\n2\n1\n4\n", "cg", "but other entries need"},
        {"4\n1\n0\n-1\n4\n0\n0\n0\n4\n", "chebyshev", "signs"},
        {"1\n2\n0\n2\n1\n0\n0\n0\n1\n", "cg", "not positive definite"},
        {"1\n2\n0\n2\n1\n0\n0\n0\n1\n", "jacobi", "does not converge"},
        {"0\n1\n0\n1\n0\n0\n0\n0\n1\n", "sor", "0 in row 1"},
        {"0\n1\n0\n1\n0\n0\n0\n0\n1\n", "sparse-lu", ""},
        {"1\n1\n0\n1\n1\n0\n0\n0\n1\n", "sparse-lu", "singular"},
        {".1\n.4\n.7\n.2\n.5\n.8\n.4\n1.3\n2.2\n", "random-walk", "needs a scene"},
        {".1\n.4\n.1\n.2\n.5\n.2\n.3\n.6\n.3\n", "dense-lu", "singular"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char text[256];
        double x[9];
        snprintf(text, sizeof text, "%sarray real general\n3 3\n%s", BANNER, cases[i][0]);
        assert_int_equal(solve_text(d, text, cases[i][1], x) == EXI_OK, !*cases[i][2]);
        if (*cases[i][2])
            assert_holds(d->error.message, cases[i][2]);
    }
}

/* -u'' = 1 with each row scaled differently, some by negative numbers. The answer is a parabola. */
static void every_solver_takes_a_scaled_poisson_matrix(void **state)
{
    desk *d = *state;
    enum {
        ROWS = 24
    };
    uint32_t row[3 * ROWS], column[3 * ROWS];
    double value[3 * ROWS], rhs[ROWS], x[3 * ROWS];
    exi_matrix matrix = {sizeof matrix, ROWS, 0, row, column, value};
    for (uint32_t i = 0; i < ROWS; i++) {
        rhs[i] = (i % 5 ? 1e-9 : -1e-9) * (1 + 0.1 * i);
        for (uint32_t j = i ? i - 1 : 0; j <= i + 1 && j < ROWS; j++) {
            row[matrix.count] = i;
            column[matrix.count] = j;
            value[matrix.count++] = rhs[i] * (i == j ? 2 : -1);
        }
    }
    exi_problem *problem;
    assert_ok(exi_problem_from_matrix(&matrix, rhs, 1, &problem, &d->error), &d->error);
    exi_study_options options;
    exi_study_options_init(&options, sizeof options);
    options.tolerance = 1e-10;
    options.threads = 1;
    for (uint32_t s = 0; (options.solvers = exi_study_solver_name(s)); s++) {
        if (strcmp(options.solvers, "random-walk") == 0)
            continue;
        assert_ok(exi_problem_solve(problem, &options, x, &d->error), &d->error);
        for (size_t i = 0; i < ROWS; i++)
            assert_near(x[3 * i], (double)((i + 1) * (ROWS - i)) / 2, 1e-7);
    }
    exi_problem_free(problem);
}

/* Returns the number of values. */
static size_t read_radiosity(const char *name, double *values, size_t room)
{
    FILE *file = fopen(name, "r");
    require(file);
    char line[256];
    require(fgets(line, sizeof line, file));
    assert_string_equal(line, "r,g,b\n");
    size_t count = 0;
    while (fgets(line, sizeof line, file))
        for (char *at = line; *at && count < room; at++)
            values[count++] = strtod(at, &at);
    fclose(file);
    return count;
}

static void command_round_trips_through_matrix_market(void **state)
{
    desk *d = *state;
    desk_write_text(d, "two.obj",
                    "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 0 1 1\nv 1 1 1\nv 1 0 1\n"
                    "o =low\nf 1 2 3 4\no <high\nf 5 6 7 8\n");
    command_result r;
    run_exitance(&r, "solve", in(d, "two.obj").text, "-o", in(d, "a").text, "--patches", "faces",
                 "--sky", "1,2,0", "--reflectance", "0.2,0.5", "--matrices", "--quality", "draft",
                 "--solver", "cg,jacobi", "--threads", "1");
    assert_int_equal(r.status, 0);
    assert_holds(r.out, "0.1998");
    exi_bytes table = desk_read(d, "a/view_factors.csv");
    assert_holds((const char *)table.data, "\"'=low\",\"<high\",0.1998");
    exi_bytes_free(&table);
    table = desk_read(d, "a/report.html");
    assert_holds((const char *)table.data, "2 &#60;high</td><td>0.1998");
    assert_holds((const char *)table.data, "data:image/png;base64,iVBOR");
    exi_bytes_free(&table);
    double first[9] = {0}, second[9] = {0};
    const double f = 0.1998248957;
    assert_int_equal(read_radiosity(in(d, "a/radiosity.csv").text, first, 9), 6);
    assert_near(first[1], 2 * M_PI * 0.5 * (1 - f) / (1 - 0.5 * f), 1e-4);
    assert_int_equal(access(in(d, "a/sweep.svg").text, F_OK), 0);

    /* Solving in the same folder spares the inputs, and clears away the rest of the last study. */
    run_exitance(&r, "solve", in(d, "a/G.mtx").text, "--rhs", in(d, "a/e.mtx").text, "-o",
                 in(d, "a").text, "--threads", "1");
    assert_int_equal(r.status, 0);
    assert_int_equal(read_radiosity(in(d, "a/radiosity.csv").text, second, 9), 6);
    for (int k = 0; k < 6; k++)
        assert_near(second[k], first[k], 1e-5);
    assert_int_not_equal(access(in(d, "a/sweep.svg").text, F_OK), 0);

    run_exitance(&r, "solve", in(d, "a/G.mtx").text, "-o", in(d, "a").text, "--solver", "jacobi",
                 "--max-iterations", "1");
    assert_int_equal(r.status, 1);
    assert_holds(r.err, "limit of 1 iterations");
    assert_int_not_equal(access(in(d, "a/radiosity.csv").text, F_OK), 0);
    run_exitance(&r, "solve", in(d, "a/G.mtx").text, "-o", in(d, "a").text, "--reflectance", "1");
    assert_int_equal(r.status, 2);
}

enum {
    ENCLOSURE_VALUES = 3 * 1920
};

/* The RMS error over the RMS radiosity. */
static double enclosure_error(const double *ours)
{
    static double theirs[ENCLOSURE_VALUES];
    assert_int_equal(read_radiosity(DATA_PATH("enclosure/radiosity.csv"), theirs, ENCLOSURE_VALUES),
                     ENCLOSURE_VALUES);
    double error = 0, size = 0;
    for (size_t k = 0; k < ENCLOSURE_VALUES; k++) {
        error += pow(ours[k] - theirs[k], 2);
        size += theirs[k] < 30 ? pow(theirs[k], 2) : 0; /* the lamp would flatter the error */
    }
    return sqrt(error / size);
}

static void enclosure_matches_view3d(void **state)
{
    static double ours[ENCLOSURE_VALUES];
    const char *const scene = DATA_PATH("enclosure/enclosure.obj");
    command_result r;
    run_exitance(&r, "solve", scene, "-o", in(*state, "out").text, "--patches", "faces", "--solver",
                 "cg", "--no-reference", "--quality", "draft");
    assert_holds(r.out, "1920 patches");
    assert_int_equal(read_radiosity(in(*state, "out/radiosity.csv").text, ours, ENCLOSURE_VALUES),
                     ENCLOSURE_VALUES);
    assert_true(enclosure_error(ours) < 0.005);
}

/* The bake's direct light is noisier than its form factors, so the classic system's stands in. */
static void bakes_own_factors_match_view3d(void **state)
{
    desk *d = *state;
    exi_scene *scene;
    assert_ok(exi_scene_load(DATA_PATH("enclosure/enclosure.obj"), NULL, &scene, &d->error),
              &d->error);
    const exi_bake_options bake = {.size = sizeof bake,
                                   .quality = EXI_QUALITY_STANDARD,
                                   .resolution = 64,
                                   .patches = EXI_PATCHES_FACES};
    exi_problem_options options;
    exi_problem_options_init(&options, sizeof options);
    options.quality = EXI_QUALITY_DRAFT;
    options.patches = EXI_PATCHES_FACES;
    exi_problem *classic, *baked;
    assert_ok(exi_problem_from_scene(scene, &options, &classic, &d->error), &d->error);
    options.bake = &bake;
    assert_ok(exi_problem_from_scene(scene, &options, &baked, &d->error), &d->error);
    double *direct = exi_equations_gather(&classic->equations, classic->equations.terms.emitted);
    static double ours[2 * ENCLOSURE_VALUES];
    require(direct && baked->info.rows == 2 * 1920);
    for (size_t k = 0; k < ENCLOSURE_VALUES; k++)
        baked->equations.terms.e[k] = baked->equations.terms.p[k] * direct[k];
    assert_ok(exi_problem_solve(baked, NULL, ours, &d->error), &d->error);
    assert_true(enclosure_error(ours) < 0.015);
    free(direct);
    exi_problem_free(classic);
    exi_problem_free(baked);
    exi_scene_free(scene);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        desk_test(every_layout_gives_the_same_matrix),
        desk_test(bad_files_name_the_line),
        desk_test(solvers_refuse_with_the_reason),
        desk_test(every_solver_takes_a_scaled_poisson_matrix),
        desk_test(command_round_trips_through_matrix_market),
        desk_test(bakes_own_factors_match_view3d),
        desk_test(enclosure_matches_view3d),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
