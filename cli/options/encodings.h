/* The options that say how a bake's images are stored. They fill an exi_write_options. */
#ifndef CLI_OPTIONS_ENCODINGS_H
#define CLI_OPTIONS_ENCODINGS_H

#include "options/options.h"

extern const cli_option cli_encoding_options[];

#endif
