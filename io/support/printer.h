/* Text with numbers in it that read the same in every locale. */
#ifndef EXI_IO_SUPPORT_PRINTER_H
#define EXI_IO_SUPPORT_PRINTER_H

#include "base/error.h"
#include "io/support/bytes.h"

#include <locale.h>

/* Starts as all zeros. Once memory has run out it takes no more, so one check at the end will do.
 */
typedef struct exi_printer {
    exi_bytes text;
    bool failed;
} exi_printer;

EXI_PRINTF(2, 3) void exi_print(exi_printer *out, const char *format, ...);

/* Makes the calling thread read and print numbers with a decimal point. Returns what to give to
 * exi_leave_c_locale, or 0 if memory ran out. */
locale_t exi_enter_c_locale(void);
void exi_leave_c_locale(locale_t before);

#endif
