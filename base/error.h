/* Filling in an exi_error. Each function returns the status, so that `return exi_fail(...)` works.
 * Control characters in a message become '?', which keeps users' text on one harmless line. */
#ifndef EXI_BASE_ERROR_H
#define EXI_BASE_ERROR_H

#include <exitance/common.h>

#include <stdarg.h>

#define EXI_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

EXI_PRINTF(3, 4)
exi_status exi_fail(exi_error *error, exi_status status, const char *format, ...);

/* The message starts with "file:line: ", or "file: " if `line` is 0. `file` may be NULL or "". */
EXI_PRINTF(5, 6)
exi_status exi_fail_at(exi_error *error, exi_status status, const char *file, uint32_t line,
                       const char *format, ...);
EXI_PRINTF(5, 0)
exi_status exi_vfail_at(exi_error *error, exi_status status, const char *file, uint32_t line,
                        const char *format, va_list arguments);

static inline exi_status exi_fail_memory(exi_error *error)
{
    exi_fail(error, EXI_ERROR_MEMORY, "out of memory");
    return EXI_ERROR_MEMORY;
}

#endif
