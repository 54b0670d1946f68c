/* Reading a table of sensors, as a spreadsheet, a script or Radiance's users write it. */
#include "base/memory.h"
#include "io/support/file.h"
#include "io/support/printer.h"
#include "io/support/unicode.h"

#include <exitance/measure.h>

#include <math.h>
#include <string.h>
#include <strings.h>

enum {
    VALUES = 6,
    MOST_CELLS = 64
};

static const char *const NAMES[VALUES] = {"x", "y", "z", "nx", "ny", "nz"};

typedef struct table {
    const char *path;
    exi_error *error;
    uint32_t line;
    const char *separators; /* NULL until the first row */
    size_t columns[VALUES];
    exi_sensor *sensors;
    size_t count, room;
} table;

static char *trim(char *text)
{
    text += strspn(text, " \t\"");
    for (size_t end = strlen(text); end > 0 && strchr(" \t\"", text[end - 1]); end--)
        text[end - 1] = 0;
    return text;
}

/* Cuts a row up in place. Any run of blanks is one separator, unless tabs part the cells. */
static size_t split(const table *t, char *row, char **cells)
{
    const bool blanks = t->separators[0] == ' ';
    size_t count = 0;
    for (bool more = true; more && count < MOST_CELLS;) {
        row += strspn(row, blanks ? t->separators : " ");
        char *cell = row;
        for (bool quoted = false; *row && (quoted || !strchr(t->separators, *row)); row++)
            quoted ^= *row == '"';
        more = *row != 0;
        *row++ = 0;
        cells[count++] = trim(cell);
    }
    return count;
}

/* A comma that is left in a cell is a decimal one. */
static bool read_number(const char *cell, double *number)
{
    char text[64], *end;
    if (strlen(cell) >= sizeof text)
        return false;
    memcpy(text, cell, strlen(cell) + 1);
    char *comma = strchr(text, ',');
    if (comma)
        *comma = '.';
    *number = strtod(text, &end);
    return end != text && !*end && isfinite(*number);
}

/* A heading that names all six columns may have them in any order, among others. Returns whether
 * the row is a heading. */
static bool read_heading(table *t, char **cells, size_t count)
{
    size_t found[VALUES], named = 0;
    for (size_t i = 0; i < count; i++)
        if (read_number(cells[i], &(double){0}))
            return false;
    for (size_t value = 0; value < VALUES; value++) {
        for (found[value] = 0;
             found[value] < count && strcasecmp(cells[found[value]], NAMES[value]) != 0;)
            found[value]++;
        named += found[value] < count;
    }
    if (named == VALUES)
        memcpy(t->columns, found, sizeof found);
    return true;
}

static const char *choose_separators(const char *row)
{
    if (strchr(row, ';'))
        return ";";
    size_t tabs = 0;
    for (const char *at = row; *at; at++)
        tabs += *at == '\t';
    return tabs >= VALUES - 1 && !strstr(row, ",\t") && !strstr(row, "\t\t") ? "\t"
           : strchr(row, ',')                                                ? ","
                                                                             : " \t";
}

static exi_status read_row(table *t, char *row)
{
    const bool first = !t->separators;
    if (first)
        t->separators = choose_separators(row);
    char *cells[MOST_CELLS];
    const size_t count = split(t, row, cells);
    if (first && read_heading(t, cells, count))
        return EXI_OK;
    double values[VALUES];
    for (size_t value = 0; value < VALUES; value++) {
        if (t->columns[value] >= count)
            return exi_fail_at(t->error, EXI_ERROR_INPUT, t->path, t->line,
                               "there is no %s; a sensor needs x, y, z, nx, ny and nz",
                               NAMES[value]);
        if (!read_number(cells[t->columns[value]], &values[value]))
            return exi_fail_at(t->error, EXI_ERROR_INPUT, t->path, t->line,
                               "%s is \"%.40s\", which is not a number", NAMES[value],
                               cells[t->columns[value]]);
    }
    if (values[3] == 0 && values[4] == 0 && values[5] == 0)
        return exi_fail_at(t->error, EXI_ERROR_INPUT, t->path, t->line, "the normal is 0, 0, 0");
    if (t->count == EXI_MAX_SENSORS)
        return exi_fail_at(t->error, EXI_ERROR_LIMIT, t->path, t->line,
                           "there can be at most %d sensors", EXI_MAX_SENSORS);
    if (!exi_reserve(&t->sensors, &t->room, t->count + 1, sizeof *t->sensors))
        return exi_fail_memory(t->error);
    t->sensors[t->count++] =
        (exi_sensor){{values[0], values[1], values[2]}, {values[3], values[4], values[5]}};
    return EXI_OK;
}

static exi_status read_rows(table *t, char *text)
{
    exi_status status = EXI_OK;
    while (*text && status == EXI_OK) {
        char *row = text, *end = text + strcspn(text, "\r\n");
        text = end + (end[0] == '\r' && end[1] == '\n' ? 2 : *end != 0);
        *end = 0;
        t->line++;
        /* Spreadsheets leave rows of bare separators, and Excel may name its own first. */
        const char *start = row + strspn(row, " \t,;\"");
        if (*start && *start != '#' && strncmp(start, "sep=", 4) != 0)
            status = read_row(t, row);
    }
    if (status == EXI_OK && t->count == 0)
        return exi_fail_at(t->error, EXI_ERROR_INPUT, t->path, 0, "there are no sensors in it");
    return status;
}

exi_status exi_sensors_load(const char *path, exi_sensor **sensors, uint32_t *count,
                            exi_error *error)
{
    table t = {path, error, .columns = {0, 1, 2, 3, 4, 5}};
    exi_bytes file = {0};
    exi_status status = exi_file_read(path, NULL, &file, error);
    const locale_t before =
        status == EXI_OK && exi_unicode_convert(&file) ? exi_enter_c_locale() : (locale_t)0;
    if (before) {
        status = read_rows(&t, (char *)file.data);
        exi_leave_c_locale(before);
    } else if (status == EXI_OK) {
        status = exi_fail_memory(error);
    }
    exi_bytes_free(&file);
    if (status != EXI_OK)
        free(t.sensors);
    *sensors = status == EXI_OK ? t.sensors : NULL;
    *count = status == EXI_OK ? (uint32_t)t.count : 0;
    return status;
}

void exi_sensors_free(exi_sensor *sensors)
{
    free(sensors);
}
