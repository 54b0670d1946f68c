#include "engine/texture/row_sums.h"

#include "base/memory.h"

enum {
    MOST_SIDE = 1024,
    MOST_ROWS = 2 * MOST_SIDE /* that are read; a triangle of more repeats its image */
};

/* Coordinates are held to this many repeats of the image. */
static const float FURTHEST = 1e6f;

static uint32_t shrunk(uint32_t side)
{
    while (side > MOST_SIDE)
        side = (side + 1) / 2;
    return side;
}

static exi_vec3 block_mean(const exi_image *image, const exi_row_sums *sums, uint32_t x, uint32_t y)
{
    const uint32_t left = x * image->width / sums->width,
                   right = (x + 1) * image->width / sums->width;
    const uint32_t top = y * image->height / sums->height,
                   bottom = (y + 1) * image->height / sums->height;
    exi_vec3 sum = {0, 0, 0};
    for (uint32_t row = top; row < bottom; row++)
        for (uint32_t column = left; column < right; column++)
            sum = exi_add(sum, exi_max3(exi_image_pixel(image, column, row), exi_v3(0, 0, 0)));
    return exi_scale(sum, 1 / (float)((right - left) * (bottom - top)));
}

bool exi_row_sums_build(const exi_image *image, exi_row_sums *sums)
{
    *sums = (exi_row_sums){shrunk(image->width), shrunk(image->height), NULL};
    sums->before = exi_alloc_zero(((size_t)sums->width + 1) * sums->height, sizeof *sums->before);
    for (uint32_t y = 0; sums->before && y < sums->height; y++) {
        float(*row)[4] = &sums->before[(size_t)y * (sums->width + 1)];
        for (uint32_t x = 0; x < sums->width; x++) {
            const exi_vec3 color = block_mean(image, sums, x, y);
            for (int c = 0; c < 4; c++)
                row[x + 1][c] =
                    row[x][c] + (c < 3 ? exi_axis(color, c) : exi_sum(color) * exi_sum(color));
        }
    }
    return sums->before;
}

/* Adds `weight` times the integral of a row from 0 to x, in pixels. */
static void add_up_to(const exi_row_sums *sums, uint32_t y, exi_wrap wrap, double x, double weight,
                      double total[4])
{
    float(*row)[4] = &sums->before[(size_t)y * (sums->width + 1)];
    const double width = sums->width;
    const bool repeats = wrap == EXI_WRAP_REPEAT || wrap == EXI_WRAP_MIRROR;
    const double whole = repeats ? floor(x / width) : 0;
    const bool backward = wrap == EXI_WRAP_MIRROR && fmod(whole, 2) != 0;
    double at = x - whole * width;
    at = backward ? width - at : wrap == EXI_WRAP_BORDER ? fmin(fmax(at, 0), width) : at;
    const uint32_t pixel = (uint32_t)fmin(fmax(at, 0), width - 1);
    for (int c = 0; c < 4; c++) {
        const double part =
            row[pixel][c] + (at - pixel) * ((double)row[pixel + 1][c] - row[pixel][c]);
        total[c] += weight * ((whole + backward) * row[sums->width][c] + (backward ? -part : part));
    }
}

/* EXI_NONE for a row of the border. */
static uint32_t row_at(const exi_row_sums *sums, exi_wrap wrap, double y)
{
    const double height = sums->height;
    if (wrap == EXI_WRAP_REPEAT)
        y -= floor(y / height) * height;
    else if (wrap == EXI_WRAP_MIRROR)
        y = height - fabs(y - 2 * height * floor(y / height / 2) - height);
    else if (wrap == EXI_WRAP_BORDER && (y < 0 || y >= height))
        return EXI_NONE;
    return (uint32_t)fmin(fmax(y, 0), height - 1);
}

/* Where a triangle begins and ends at height y. One without height spans its whole width. */
static void find_span(double p[3][2], double y, double span[2])
{
    span[0] = INFINITY;
    span[1] = -INFINITY;
    for (int i = 0; i < 3; i++) {
        const double *a = p[i], *b = p[(i + 1) % 3];
        if ((a[1] - y) * (b[1] - y) > 0)
            continue;
        const double x = a[1] == b[1] ? a[0] : a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1]);
        span[0] = fmin(span[0], x);
        span[1] = fmax(span[1], x);
    }
}

exi_texture_mean exi_texture_mean_over(const exi_row_sums *sums, const exi_texture *texture,
                                       const exi_vec2 corners[3])
{
    /* A span without width still has a colour. */
    const double thinnest = 1e-3;
    double p[3][2], low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    for (int i = 0; i < 3; i++) {
        const exi_vec2 uv = exi_texture_transform(texture, corners[i]);
        p[i][0] = (double)exi_clamp(uv.x, -FURTHEST, FURTHEST) * sums->width;
        p[i][1] = (double)exi_clamp(uv.y, -FURTHEST, FURTHEST) * sums->height;
        for (int axis = 0; axis < 2; axis++) {
            low[axis] = fmin(low[axis], p[i][axis]);
            high[axis] = fmax(high[axis], p[i][axis]);
        }
    }
    /* Strips end where rows do, and a low triangle gets several to a row. An odd step keeps the
     * strips of a tall one out of step with the image's repeats. */
    const double height = high[1] - low[1];
    const double step = height > MOST_ROWS ? 2 * floor(height / MOST_ROWS) + 1
                        : height > 8       ? 1
                                           : 0.25;
    const double first = floor(low[1] / step) * step;
    double total[4] = {0}, area = 0;
    for (uint32_t strip = 0; first + strip * step <= high[1]; strip++) {
        const double top = fmax(first + strip * step, low[1]),
                     bottom = fmin(first + (strip + 1) * step, high[1]);
        const double y = (top + bottom) / 2, weight = height > 0 ? bottom - top : 1;
        const uint32_t row = row_at(sums, texture->wrap_v, y);
        double span[2];
        find_span(p, y, span);
        if (!(span[0] <= span[1]))
            continue;
        area += weight * (span[1] + thinnest - span[0]);
        for (int end = 0; end < 2 && row != EXI_NONE; end++)
            add_up_to(sums, row, texture->wrap_u, span[end] + end * thinnest,
                      end ? weight : -weight, total);
    }
    for (int c = 0; c < 4; c++)
        total[c] = area > 0 && total[c] > 1e-9 * area ? total[c] / area : 0;
    return (exi_texture_mean){exi_direction(total), (float)total[3],
                              (float)fmax(height, high[0] - low[0])};
}
