#include "tests/support/testing.h"

#include <stdio.h>
#include <unistd.h>

void check_near(double value, double expected, double tolerance, const char *what, const char *file,
                int line)
{
    if (fabs(value - expected) <= tolerance)
        return;
    print_error("%s is %.9g, not within %.3g of %.9g\n", what, value, tolerance, expected);
    _fail(file, line);
}

void check_ok(exi_status status, const exi_error *error, const char *file, int line)
{
    if (status == EXI_OK)
        return;
    print_error("status %d: %s\n", (int)status, error ? error->message : "");
    _fail(file, line);
}

void outside_path_or_skip(const char *relative, char *path, size_t size)
{
    const char *folder = getenv("EXITANCE_DATA");
    snprintf(path, size, "%s/%s", folder ? folder : "", relative);
    if (folder && access(path, R_OK) == 0)
        return;
    print_message("skipped: EXITANCE_DATA names no folder that holds %s\n", relative);
    skip();
}
