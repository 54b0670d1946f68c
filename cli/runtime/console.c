#include "runtime/console.h"

#include <stdarg.h>

void cli_print_line(FILE *stream, const char *format, ...)
{
    char line[8192];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    for (unsigned char *c = (unsigned char *)line; *c; c++) {
        if (c[0] == 0xc2 && c[1] >= 0x80 && c[1] < 0xa0) /* the second set of controls, in UTF-8 */
            c[0] = c[1] = '?';
        else if (*c < ' ' || *c == 0x7f)
            *c = '?';
    }
    fprintf(stream, "%s\n", line);
}

void cli_report(const exi_error *error)
{
    cli_error("%s%s", error->message,
              error->status == EXI_ERROR_NO_LIGHT ? "; try --sky 1,1,1 or --sun 1,2,1:3,3,3" : "");
}
