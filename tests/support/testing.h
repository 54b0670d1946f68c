/* What every test includes: cmocka, and a few assertions of our own. */
#ifndef EXI_TESTS_TESTING_H
#define EXI_TESTS_TESTING_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <exitance/exitance.h>

#include <math.h>
#include <stdlib.h>

/* Like assert_true, but the static analyser can see that a failure does not return. */
#define require(condition)                                                                         \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fail_msg("%s", #condition);                                                            \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

#define assert_near(value, expected, tolerance)                                                    \
    check_near(value, expected, tolerance, #value, __FILE__, __LINE__)

/* Fails with the error's message unless the call returns EXI_OK. */
#define assert_ok(call, error) check_ok(call, error, __FILE__, __LINE__)

void check_near(double value, double expected, double tolerance, const char *what, const char *file,
                int line);
void check_ok(exi_status status, const exi_error *error, const char *file, int line);

/* The path of a file in tests/data. */
#define DATA_PATH(relative) EXI_SOURCE_DIR "/tests/data/" relative

/* Writes the path of someone else's file, under the folder that EXITANCE_DATA names. If it is not
 * there, says so and skips the test. */
void outside_path_or_skip(const char *relative, char *path, size_t size);

#endif
