/* Readers for the kinds of value that options take. A number must be the whole of its text. */
#ifndef CLI_OPTIONS_VALUES_H
#define CLI_OPTIONS_VALUES_H

#include "options/options.h"

cli_reader cli_read_path;    /* const char *, not empty */
cli_reader cli_read_count;   /* uint32_t, from `least` to `most` */
cli_reader cli_read_seed;    /* uint64_t */
cli_reader cli_read_length;  /* float, above 0 */
cli_reader cli_read_share;   /* float, above 0 and below 1; may end in % */
cli_reader cli_read_name;    /* const char *, one of `choice` */
cli_reader cli_read_quality; /* exi_quality; `choice` is cli_quality_name */
cli_reader cli_read_patches; /* uint32_t: a count, or EXI_PATCHES_FACES for "faces" */

const char *cli_quality_name(uint32_t index);

/* For readers of compound values. Reads `count` numbers with commas between, each within a float's
 * range, and returns where they end; NULL if they are not there. */
const char *cli_scan_numbers(const char *text, double *numbers, int count);

/* Reads the whole text as `count` amounts: 3, or 1 that serves every channel. */
bool cli_scan_color(const char *text, int count, float color[3]);

/* Says that the option needs `expected` in place of `text`, and returns false. */
bool cli_reject(const cli_option *option, const char *text, const char *expected);

#endif
