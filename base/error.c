#include "base/error.h"

#include <stdio.h>
#include <string.h>

exi_status exi_vfail_at(exi_error *error, exi_status status, const char *file, uint32_t line,
                        const char *format, va_list arguments)
{
    if (!error)
        return status;
    /* Built aside, because the arguments may quote the error that this one replaces. */
    exi_error made = {.status = status, .line = line};
    snprintf(made.file, sizeof made.file, "%s", file ? file : "");
    if (made.file[0] && line)
        snprintf(made.message, sizeof made.message, "%s:%u: ", made.file, line);
    else if (made.file[0])
        snprintf(made.message, sizeof made.message, "%s: ", made.file);
    size_t used = strlen(made.message);
    vsnprintf(made.message + used, sizeof made.message - used, format, arguments);
    for (char *c = made.message; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7f)
            *c = '?';
    *error = made;
    return status;
}

exi_status exi_fail_at(exi_error *error, exi_status status, const char *file, uint32_t line,
                       const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    exi_vfail_at(error, status, file, line, format, arguments);
    va_end(arguments);
    return status;
}

exi_status exi_fail(exi_error *error, exi_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    exi_vfail_at(error, status, NULL, 0, format, arguments);
    va_end(arguments);
    return status;
}
