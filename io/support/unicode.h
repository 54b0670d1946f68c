/* Text as people save it. */
#ifndef EXI_IO_SUPPORT_UNICODE_H
#define EXI_IO_SUPPORT_UNICODE_H

#include "io/support/bytes.h"

/* Takes one character from a string that has not ended. A byte that is no part of a UTF-8 sequence
 * is taken as Windows-1252. */
uint32_t exi_unicode_take(const char **text);

/* Appends a character as UTF-8. Returns false if memory ran out. */
bool exi_unicode_put(exi_bytes *text, uint32_t code);

/* Rewrites a file, which has a NUL after its end, as UTF-8 without a byte-order mark. It may be in
 * UTF-8, UTF-16, UTF-32 or Windows-1252. Returns false if memory ran out. */
bool exi_unicode_convert(exi_bytes *file);

/* Whether two names differ at most in letter case and in how their accents are stored. */
bool exi_unicode_alike(const char *a, const char *b);

#endif
