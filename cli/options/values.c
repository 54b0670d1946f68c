#include "options/values.h"

#include "options/help.h"
#include "options/suggest.h"
#include "runtime/console.h"

#include <exitance/exitance.h>

#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

bool cli_reject(const cli_option *option, const char *text, const char *expected)
{
    cli_error("%s needs %s, not '%s'", option->name, expected, text);
    return false;
}

const char *cli_scan_numbers(const char *text, double *numbers, int count)
{
    for (int i = 0; i < count; i++) {
        if (i > 0 && *text++ != ',')
            return NULL;
        if (i > 0)
            text += strspn(text, " ");
        /* strtod alone would take "nan", "inf" and hexadecimal too. */
        const size_t length = strspn(text, "0123456789+-.eE");
        char *end;
        numbers[i] = strtod(text, &end);
        if (length == 0 || end != text + length || fabs(numbers[i]) > FLT_MAX)
            return NULL;
        text = end;
    }
    return text;
}

static bool scan_whole(const char *text, uint64_t *number)
{
    if (!*text || text[strspn(text, "0123456789")])
        return false;
    errno = 0;
    *number = strtoull(text, NULL, 10);
    return errno == 0;
}

static bool read_bounded(const cli_option *option, const char *text, const char *alternative,
                         uint32_t *count)
{
    uint64_t number;
    if (scan_whole(text, &number) && number >= option->least && number <= option->most) {
        *count = (uint32_t)number;
        return true;
    }
    char expected[128];
    snprintf(expected, sizeof expected, "%sa whole number from %u to %u", alternative,
             option->least, option->most);
    return cli_reject(option, text, expected);
}

bool cli_read_path(const cli_option *option, const char *text, void *field)
{
    *(const char **)field = text;
    return *text || cli_reject(option, text, "a path");
}

bool cli_read_count(const cli_option *option, const char *text, void *field)
{
    return read_bounded(option, text, "", field);
}

bool cli_read_patches(const cli_option *option, const char *text, void *field)
{
    if (strcmp(text, "faces") != 0)
        return read_bounded(option, text, "'faces' or ", field);
    *(uint32_t *)field = EXI_PATCHES_FACES;
    return true;
}

bool cli_read_seed(const cli_option *option, const char *text, void *field)
{
    return scan_whole(text, field) || cli_reject(option, text, "a whole number from 0 to 2^64 - 1");
}

bool cli_read_length(const cli_option *option, const char *text, void *field)
{
    double metres;
    const char *end = cli_scan_numbers(text, &metres, 1);
    if (!end || *end || metres < FLT_MIN)
        return cli_reject(option, text, "a length in metres above 0, such as 0.05");
    *(float *)field = (float)metres;
    return true;
}

static bool find_choice(const cli_option *option, const char *text, uint32_t *index)
{
    cli_suggestion nearest = {.typed = text};
    for (*index = 0; option->choice(*index); ++*index) {
        if (strcmp(option->choice(*index), text) == 0)
            return true;
        cli_consider(&nearest, option->choice(*index));
    }
    char choices[256];
    cli_list_choices(option, choices, sizeof choices);
    if (!nearest.name)
        return cli_reject(option, text, choices);
    cli_error("%s needs %s, not '%s'; did you mean '%s'?", option->name, choices, text,
              nearest.name);
    return false;
}

bool cli_read_name(const cli_option *option, const char *text, void *field)
{
    uint32_t index;
    if (!find_choice(option, text, &index))
        return false;
    *(const char **)field = option->choice(index);
    return true;
}

const char *cli_quality_name(uint32_t index)
{
    return exi_quality_name((exi_quality)index);
}

bool cli_read_quality(const cli_option *option, const char *text, void *field)
{
    uint32_t index;
    if (!find_choice(option, text, &index))
        return false;
    *(exi_quality *)field = (exi_quality)index;
    return true;
}

bool cli_scan_color(const char *text, int count, float color[3])
{
    double numbers[3] = {0};
    const char *end = cli_scan_numbers(text, numbers, count);
    if (!end || *end)
        return false;
    for (int c = 0; c < 3; c++)
        color[c] = (float)numbers[c % count];
    return color[0] >= 0 && color[1] >= 0 && color[2] >= 0;
}

bool cli_read_share(const cli_option *option, const char *text, void *field)
{
    double share;
    const char *end = cli_scan_numbers(text, &share, 1);
    if (end && *end == '%') {
        share /= 100;
        end++;
    }
    if (!end || *end || share < FLT_MIN || share >= 1)
        return cli_reject(option, text, "a share between 0 and 1, such as 0.01 or 1%");
    *(float *)field = (float)share;
    return true;
}
