/* Running other people's tools in a test, which is skipped with a reason if they are absent. */
#ifndef EXI_TESTS_TOOLS_H
#define EXI_TESTS_TOOLS_H

#include "tests/support/scene_files.h"

/* For the end of a list of arguments. */
#ifdef EXI_HAVE_MESHOPT
#define MESHOPT "--meshopt"
#else
#define MESHOPT NULL
#endif

void skip_unless(bool present, const char *why);

/* The npm packages of a folder of the project. */
void need_packages(const char *folder);

/* Also moves into the desk, so that its files have short names. */
void need_program(desk *d, const char *name);

/* Each fails the test unless the program exits with 0. */
void expect_tool_with(const char *const *arguments);
void expect_exitance_with(const char *const *arguments);
#define expect_tool(...) expect_tool_with((const char *const[]){__VA_ARGS__, NULL})
#define expect_exitance(...) expect_exitance_with((const char *const[]){__VA_ARGS__, NULL})

/* The summed difference of a screenshot from a render x `exposure`, as a share of the render's
 * light. The screenshot is sRGB; or has a plain `gamma`, unless that is 0. */
double screenshot_difference(const char *screenshot, const char *render, float exposure,
                             float gamma);

#endif
