/* The options that say how a bake's images are stored. They fill an exi_write_options. */
#ifndef EXI_CLI_ENCODINGS_H
#define EXI_CLI_ENCODINGS_H

#include "options.h"

extern const cli_option cli_encoding_options[];

#endif
