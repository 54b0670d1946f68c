#include "tests/support/tools.h"

#include "io/image/image.h"
#include "tests/support/command.h"

#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

enum {
    BLOCK = 8 /* pixels are compared in squares, since renderers smooth edges differently */
};

/* The exit status; 127 if there is no such program. */
static int run_tool(const char *const *arguments)
{
    pid_t child;
    int status = 0;
    if (posix_spawnp(&child, arguments[0], NULL, NULL, (char *const *)arguments, environ) != 0)
        return 127;
    require(waitpid(child, &status, 0) == child);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

void expect_tool_with(const char *const *arguments)
{
    assert_int_equal(run_tool(arguments), 0);
}

void expect_exitance_with(const char *const *arguments)
{
    static command_result result;
    command_run((command_setting){0}, arguments, &result);
    if (result.status != 0)
        fail_msg("%s", result.err);
}

void skip_unless(bool present, const char *why)
{
    if (present)
        return;
    print_message("skipped: %s\n", why);
    skip();
}

void need_packages(const char *folder)
{
    char path[4096], why[128];
    snprintf(path, sizeof path, "%s/%s/node_modules/three", EXI_SOURCE_DIR, folder);
    snprintf(why, sizeof why, "the npm packages of %s/ are not installed", folder);
    skip_unless(access(path, F_OK) == 0, why);
}

void need_program(desk *d, const char *name)
{
#ifdef __SANITIZE_ADDRESS__
    skip_unless(false, "other people's tools are tried in the release build");
#endif
    require(chdir(d->folder) == 0);
    char why[64];
    snprintf(why, sizeof why, "%s is not installed", name);
    skip_unless(run_tool((const char *const[]){"sh", "-c", "command -v \"$0\" >/dev/null", name,
                                               NULL}) == 0,
                why);
}

static double block_sum(const exi_image *image, uint32_t block, int channel, float exposure,
                        float gamma)
{
    const uint32_t across = image->width / BLOCK;
    double sum = 0;
    for (uint32_t i = 0; i < BLOCK * BLOCK; i++) {
        const exi_vec3 color = exi_image_pixel(image, block % across * BLOCK + i % BLOCK,
                                               block / across * BLOCK + i / BLOCK);
        const float value = exi_min(exposure * exi_axis(color, channel), 1);
        sum += gamma > 0 ? powf(exi_linear_to_srgb(value), gamma) : value;
    }
    return sum;
}

double screenshot_difference(const char *screenshot, const char *render, float exposure,
                             float gamma)
{
    exi_image shot, truth;
    exi_error error;
    assert_ok(exi_image_read_float(screenshot, NULL, &shot, &error), &error);
    assert_ok(exi_image_read_float(render, NULL, &truth, &error), &error);
    require(shot.width == truth.width && shot.height == truth.height);
    double off = 0, total = 0;
    for (uint32_t block = 0; block < (shot.width / BLOCK) * (shot.height / BLOCK); block++)
        for (int c = 0; c < 3; c++) {
            const double right = block_sum(&truth, block, c, exposure, 0);
            off += fabs(block_sum(&shot, block, c, 1, gamma) - right);
            total += right;
        }
    exi_image_free(&shot);
    exi_image_free(&truth);
    print_message("%s differs by %.2f %%\n", screenshot, 100 * off / total);
    return off / total;
}
