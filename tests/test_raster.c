#include "tests/support/testing.h"

#include "base/random.h"
#include "engine/raster/raster.h"

#include <string.h>

enum {
    SIDE = 24
};

static const exi_rect WHOLE = {0, 0, SIDE, SIDE};

typedef struct canvas {
    int visits[SIDE][SIDE];
} canvas;

static void paint(void *context, int32_t y, int32_t x0, int32_t x1)
{
    canvas *image = context;
    require(0 <= y && y < SIDE && 0 <= x0 && x0 < x1 && x1 <= SIDE);
    for (int32_t x = x0; x < x1; x++)
        image->visits[y][x]++;
}

static int total(const canvas *image)
{
    int sum = 0;
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++)
            sum += image->visits[y][x];
    return sum;
}

/* On quarter pixels, so that ties are common and the reference's arithmetic is exact. */
static float quarters(uint64_t key, int low, int high)
{
    return (float)low + (float)(key % (uint64_t)(4 * (high - low) + 1)) / 4;
}

/* Separating axes: the open box meets the triangle unless an axis or an edge parts them. */
static bool box_meets_triangle(double x, double y, double reach, const exi_vec2 p[3])
{
    double axes[5][2] = {{1, 0}, {0, 1}};
    for (int i = 0; i < 3; i++) {
        axes[2 + i][0] = p[i].y - p[(i + 1) % 3].y;
        axes[2 + i][1] = p[(i + 1) % 3].x - p[i].x;
    }
    for (int a = 0; a < 5; a++) {
        double radius = reach * (fabs(axes[a][0]) + fabs(axes[a][1]));
        double low = INFINITY, high = -INFINITY;
        for (int i = 0; i < 3; i++) {
            double along = (p[i].x - x) * axes[a][0] + (p[i].y - y) * axes[a][1];
            low = fmin(low, along);
            high = fmax(high, along);
        }
        if (radius > 0 && (low >= radius || high <= -radius))
            return false;
    }
    return true;
}

static void reach_matches_separating_axes(void **state)
{
    (void)state;
    for (uint64_t trial = 0; trial < 3000; trial++) {
        exi_vec2 p[3];
        for (uint64_t i = 0; i < 3; i++)
            p[i] = (exi_vec2){quarters(exi_subseed(trial, 2 * i), -4, SIDE + 4),
                              quarters(exi_subseed(trial, 2 * i + 1), -4, SIDE + 4)};
        if (trial % 5 == 0)
            p[2] = p[1];
        if (trial % 7 == 0)
            p[0].y = p[1].y;
        if (trial % 25 == 0)
            p[0] = p[1];
        const float reach = 0.5f * (float)(1 + trial % 3);
        canvas image = {0};
        exi_raster_triangle(p, reach, WHOLE, paint, &image);
        for (int y = 0; y < SIDE; y++)
            for (int x = 0; x < SIDE; x++)
                require(image.visits[y][x] == box_meets_triangle(x + 0.5, y + 0.5, reach, p));
    }
}

static void a_mesh_covers_each_pixel_once(void **state)
{
    (void)state;
    enum {
        CELL = 6,
        CELLS = SIDE / CELL + 2
    };
    for (uint64_t trial = 0; trial < 500; trial++) {
        exi_vec2 grid[CELLS + 1][CELLS + 1];
        for (int j = 0; j <= CELLS; j++)
            for (int i = 0; i <= CELLS; i++) {
                uint64_t key = exi_subseed(exi_subseed(trial, (uint64_t)i), (uint64_t)j);
                exi_vec2 shift = {quarters(key, -1, 1), quarters(key >> 32, -1, 1)};
                if (trial % 2)
                    shift = exi_sample_2d(key, 0);
                grid[j][i] = (exi_vec2){(float)(CELL * (i - 1)) + shift.x,
                                        (float)(CELL * (j - 1)) + shift.y};
            }
        canvas image = {0};
        for (int j = 0; j < CELLS; j++)
            for (int i = 0; i < CELLS; i++) {
                const exi_vec2 a[3] = {grid[j][i], grid[j][i + 1], grid[j + 1][i + 1]};
                const exi_vec2 b[3] = {grid[j][i], grid[j + 1][i], grid[j + 1][i + 1]};
                exi_raster_triangle(a, 0, WHOLE, paint, &image);
                exi_raster_triangle(b, 0, WHOLE, paint, &image);
            }
        for (int y = 0; y < SIDE; y++)
            for (int x = 0; x < SIDE; x++)
                require(image.visits[y][x] == 1);
    }
}

static void top_and_left_edges_are_inside(void **state)
{
    (void)state;
    const exi_vec2 p[3] = {{1.5f, 1.5f}, {4.5f, 1.5f}, {1.5f, 4.5f}};
    canvas image = {0};
    exi_raster_triangle(p, 0, WHOLE, paint, &image);
    assert_int_equal(total(&image), 3 + 2 + 1);
    assert_true(image.visits[1][1] && image.visits[1][3] && image.visits[3][1]);
}

static void extreme_corners_are_clipped_or_dropped(void **state)
{
    (void)state;
    exi_vec2 p[3] = {{-1e30f, -1e30f}, {1e30f, -1e30f}, {0, 1e30f}};
    canvas image = {0};
    exi_raster_triangle(p, 0, (exi_rect){2, 3, 7, 5}, paint, &image);
    assert_int_equal(total(&image), 5 * 2);
    assert_true(image.visits[3][2] && image.visits[4][6]);

    memset(&image, 0, sizeof image);
    p[1].x = NAN;
    exi_raster_triangle(p, 1, WHOLE, paint, &image);
    p[1].x = INFINITY;
    exi_raster_triangle(p, 1, WHOLE, paint, &image);
    assert_int_equal(total(&image), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reach_matches_separating_axes),
        cmocka_unit_test(a_mesh_covers_each_pixel_once),
        cmocka_unit_test(top_and_left_edges_are_inside),
        cmocka_unit_test(extreme_corners_are_clipped_or_dropped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
