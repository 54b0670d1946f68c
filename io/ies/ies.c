#include "io/ies/ies.h"

#include "base/memory.h"
#include "io/support/unicode.h"

#include <exitance/load.h>

#include <float.h>
#include <string.h>
#include <strings.h>

/* Makers part their numbers with any of these. The last ends DOS files. */
static const char GAPS[] = " \t\f,;\x1a";

/* The numbers that come before the angles. */
enum {
    LAMPS,
    LUMENS,
    MULTIPLIER,
    VERTICAL_COUNT,
    HORIZONTAL_COUNT,
    TYPE,
    BALLAST_FACTOR = 10,
    BALLAST_LAMP_FACTOR,
    HEADER_NUMBERS = 13
};

typedef struct parser {
    const char *path, *at;
    uint32_t line;
    exi_error *error;
    exi_status status;
} parser;

EXI_PRINTF(3, 4) static bool fail(parser *p, exi_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    p->status = exi_vfail_at(p->error, status, p->path, p->line, format, arguments);
    va_end(arguments);
    return false;
}

/* Goes past the end of a line, if it is at one and another follows. */
static bool next_line(parser *p)
{
    if (*p->at != '\r' && *p->at != '\n')
        return false;
    p->at += p->at[0] == '\r' && p->at[1] == '\n' ? 2 : 1;
    p->line += *p->at != 0;
    return true;
}

static bool read_numbers(parser *p, size_t count, float *values, const char *what)
{
    for (size_t i = 0; i < count; i++) {
        do
            p->at += strspn(p->at, GAPS);
        while (next_line(p));
        if (!*p->at)
            return fail(p, EXI_ERROR_INPUT, "the file ends after %zu of the %zu %s", i, count,
                        what);
        char *end;
        const double value = strtod(p->at, &end);
        const size_t length = strspn(p->at, "0123456789+-.eE");
        if (length == 0 || end != p->at + length || !(fabs(value) <= FLT_MAX))
            return fail(p, EXI_ERROR_INPUT, "\"%.*s\" among the %s is not a number",
                        (int)exi_min((float)strcspn(p->at, " \t\r\n"), 40), p->at, what);
        if (values)
            values[i] = (float)value;
        p->at = end;
    }
    return true;
}

static bool is_count(float value)
{
    return value >= 1 && value <= EXI_MAX_PROFILE_ANGLES && value == floorf(value);
}

/* Passes the labels, and any table of how the lamp dims as it tilts away from how it was measured.
 */
static bool find_photometry(parser *p)
{
    do {
        const char *word = p->at + strspn(p->at, " \t");
        p->at += strcspn(p->at, "\r\n");
        if (strncasecmp(word, "TILT", 4) != 0)
            continue;
        word += 4 + strspn(word + 4, " \t");
        if (*word != '=')
            continue;
        if (strncasecmp(word + 1 + strspn(word + 1, " \t"), "INCLUDE", 7) != 0)
            return true;
        float head[2];
        return read_numbers(p, 2, head, "numbers that start the tilt table") &&
               (is_count(head[1]) ||
                fail(p, EXI_ERROR_INPUT, "the tilt table cannot have %g rows", head[1])) &&
               read_numbers(p, 2 * (size_t)head[1], NULL, "numbers of the tilt table");
    } while (next_line(p));
    return fail(p, EXI_ERROR_INPUT, "there is no line TILT=, so this is not an IES file");
}

static bool read_header(parser *p, float *header)
{
    if (!read_numbers(p, TYPE + 1, header, "numbers of the header"))
        return false;
    if (!is_count(header[VERTICAL_COUNT]) || !is_count(header[HORIZONTAL_COUNT]))
        return fail(p, EXI_ERROR_INPUT, "there must be 1 to %d angles of each kind, not %g and %g",
                    EXI_MAX_PROFILE_ANGLES, header[VERTICAL_COUNT], header[HORIZONTAL_COUNT]);
    if (header[TYPE] == 2 || header[TYPE] == 3)
        return fail(p, EXI_ERROR_UNSUPPORTED,
                    "its photometry is of type %c, and only C can be read",
                    header[TYPE] == 2 ? 'B' : 'A');
    if (header[TYPE] != 1)
        return fail(p, EXI_ERROR_INPUT, "there is no photometric type %g", header[TYPE]);
    if (!(header[MULTIPLIER] > 0))
        return fail(p, EXI_ERROR_INPUT, "the candela multiplier must be above 0");
    return read_numbers(p, HEADER_NUMBERS - TYPE - 1, header + TYPE + 1,
                        "numbers that end the header");
}

static bool read_angles(parser *p, uint32_t count, float *angles, bool horizontal)
{
    if (!read_numbers(p, count, angles, horizontal ? "horizontal angles" : "vertical angles"))
        return false;
    const char *fault = exi_profile_check_angles(angles, count, horizontal);
    return !fault || fail(p, EXI_ERROR_INPUT, "%s", fault);
}

/* Some makers leave a factor at 0. From 1995 the second has other meanings, and is no factor. */
static float find_scale(const char *text, const float *header)
{
    const bool old = strncasecmp(text, "IESNA:", 6) != 0 && strncasecmp(text, "IES:", 4) != 0;
    return header[MULTIPLIER] * (header[BALLAST_FACTOR] > 0 ? header[BALLAST_FACTOR] : 1) *
           (old && header[BALLAST_LAMP_FACTOR] > 0 ? header[BALLAST_LAMP_FACTOR] : 1);
}

static void parse(parser *p, exi_profile **profile)
{
    const char *text = p->at;
    float header[HEADER_NUMBERS] = {0};
    if (!find_photometry(p) || !read_header(p, header))
        return;
    const uint32_t columns = (uint32_t)header[VERTICAL_COUNT],
                   rows = (uint32_t)header[HORIZONTAL_COUNT];
    const size_t count = (size_t)columns * rows;
    float *angles = exi_alloc_zero(columns + rows + count, sizeof *angles);
    if (!angles) {
        p->status = exi_fail_memory(p->error);
        return;
    }
    float *candela = angles + columns + rows;
    if (read_angles(p, columns, angles, false) && read_angles(p, rows, angles + columns, true) &&
        read_numbers(p, count, candela, "intensities")) {
        /* A photometer's noise leaves dark directions a little below zero. */
        const float scale = find_scale(text, header);
        for (size_t i = 0; i < count; i++)
            candela[i] = candela[i] > 0 ? candela[i] * scale : 0;
        exi_error cause;
        const exi_status status =
            exi_profile_create(columns, angles, rows, angles + columns, candela, profile, &cause);
        if (status != EXI_OK)
            fail(p, status, "%s", cause.message);
    }
    free(angles);
}

exi_status exi_ies_parse(exi_bytes *file, const char *path, exi_profile **profile, exi_error *error)
{
    *profile = NULL;
    const locale_t before = exi_unicode_convert(file) ? exi_enter_c_locale() : 0;
    if (!before)
        return exi_fail_memory(error);
    parser p = {path, (const char *)file->data, 1, error, EXI_OK};
    parse(&p, profile);
    exi_leave_c_locale(before);
    return p.status;
}

exi_status exi_ies_read(const char *path, exi_inputs *inputs, exi_profile **profile,
                        exi_error *error)
{
    *profile = NULL;
    exi_bytes file = {0};
    exi_status status = exi_file_read(path, inputs, &file, error);
    if (status == EXI_OK)
        status = exi_ies_parse(&file, path, profile, error);
    exi_bytes_free(&file);
    return status;
}

exi_status exi_profile_load(const char *path, exi_profile **profile, exi_error *error)
{
    *profile = NULL;
    return path && path[0] ? exi_ies_read(path, NULL, profile, error)
                           : exi_fail(error, EXI_ERROR_ARGUMENT, "the IES file has no name");
}

void exi_ies_print(const exi_profile *profile, exi_printer *out)
{
    const size_t columns = profile->vertical_count, rows = profile->horizontal_count, a_line = 8;
    const locale_t before = exi_enter_c_locale();
    out->failed |= !before;
    if (!before)
        return;
    exi_print(out, "IESNA:LM-63-2002\nTILT=NONE\n1 -1 1 %zu %zu 1 2 0 0 0\n1 1 0", columns, rows);
    for (size_t i = 0; i < columns + rows + columns * rows; i++)
        exi_print(out, "%c%.9g", i % a_line ? ' ' : '\n', profile->numbers[i]);
    exi_print(out, "\n");
    exi_leave_c_locale(before);
}
