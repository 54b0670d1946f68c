/* IES photometric files (ANSI/IES LM-63, of 1986 to 2019), of type C. */
#ifndef EXI_IO_IES_IES_H
#define EXI_IO_IES_IES_H

#include "engine/scene/profile.h"
#include "io/support/file.h"
#include "io/support/printer.h"

/* `file` has a NUL after its end, and is used up. The caller frees the profile. */
exi_status exi_ies_parse(exi_bytes *file, const char *path, exi_profile **profile,
                         exi_error *error);

/* Reads a file, and notes it in `inputs` unless that is NULL. */
exi_status exi_ies_read(const char *path, exi_inputs *inputs, exi_profile **profile,
                        exi_error *error);

/* Writes a file that reads back as the very same profile. */
void exi_ies_print(const exi_profile *profile, exi_printer *out);

#endif
