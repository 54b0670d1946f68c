#include "io/support/printer.h"

#include <stdio.h>

void exi_print(exi_printer *out, const char *format, ...)
{
    for (size_t room = 256; !out->failed;) {
        char *at = (char *)exi_bytes_extend(&out->text, room);
        va_list arguments;
        va_start(arguments, format);
        const int length = at ? vsnprintf(at, room, format, arguments) : -1;
        va_end(arguments);
        out->failed = length < 0;
        if (out->failed)
            return;
        out->text.size -= room;
        if ((size_t)length < room) {
            out->text.size += (size_t)length;
            return;
        }
        room = (size_t)length + 1;
    }
}

locale_t exi_enter_c_locale(void)
{
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return plain ? uselocale(plain) : plain;
}

void exi_leave_c_locale(locale_t before)
{
    freelocale(uselocale(before));
}
