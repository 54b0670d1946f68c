#include "io/laboratory/market_read.h"

#include "base/memory.h"
#include "io/support/unicode.h"

#include <limits.h>
#include <math.h>
#include <string.h>
#include <strings.h>

enum {
    MOST_WORDS = 6 /* one more than the longest line has */
};

static const char blanks[] = " \t\f\x1a"; /* the last ends DOS files */

typedef struct reader {
    const char *path;
    exi_error *error;
    char *next;
    uint32_t line;
    char *words[MOST_WORDS];
    int word_count;

    bool dense, pattern;
    double mirror; /* what an entry is multiplied by across the diagonal; 0 for a general matrix */
    bool triangle[2]; /* whether there was an entry below the diagonal, and above */
    exi_market *matrix;
} reader;

EXI_PRINTF(2, 3) static exi_status fail(const reader *r, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    exi_vfail_at(r->error, EXI_ERROR_INPUT, r->path, r->line, format, arguments);
    va_end(arguments);
    return EXI_ERROR_INPUT;
}

/* Cuts the next line that has any into words. Returns false at the end of the file. */
static bool next_line(reader *r, bool skip_comments)
{
    for (r->word_count = 0; r->word_count == 0 && *r->next; r->line++) {
        char *at = r->next, *end = at + strcspn(at, "\r\n");
        r->next = end + (*end != 0) + (end[0] == '\r' && end[1] == '\n');
        *end = 0;
        for (at += strspn(at, blanks); *at && r->word_count < MOST_WORDS;
             at += strspn(at, blanks)) {
            if (skip_comments && *at == '%')
                break;
            r->words[r->word_count++] = at;
            at += strcspn(at, blanks);
            if (*at)
                *at++ = 0;
        }
    }
    return r->word_count > 0;
}

static bool word_is(const reader *r, int index, const char *word)
{
    return index < r->word_count && strcasecmp(r->words[index], word) == 0;
}

static exi_status read_banner(reader *r)
{
    next_line(r, false);
    if (!word_is(r, 0, "%%MatrixMarket") && !word_is(r, 0, "%MatrixMarket"))
        return fail(r, "a Matrix Market file starts with a line such as "
                       "'%%%%MatrixMarket matrix coordinate real general'");
    if (r->word_count != 5 || !word_is(r, 1, "matrix"))
        return fail(r, "the first line needs 'matrix', a format, a type of number and a symmetry");
    r->dense = word_is(r, 2, "array");
    if (!r->dense && !word_is(r, 2, "coordinate"))
        return fail(r, "the format is 'coordinate' or 'array', not '%s'", r->words[2]);
    r->pattern = word_is(r, 3, "pattern") && !r->dense;
    if (!r->pattern && !word_is(r, 3, "real") && !word_is(r, 3, "double") &&
        !word_is(r, 3, "integer") && !word_is(r, 3, "unsigned-integer"))
        return fail(r, "the numbers must be real or integer, not '%s'", r->words[3]);
    r->mirror = word_is(r, 4, "skew-symmetric") ? -1 : word_is(r, 4, "symmetric");
    if (r->mirror == 0 && !word_is(r, 4, "general"))
        return fail(r, "the symmetry is 'general', 'symmetric' or 'skew-symmetric', not '%s'",
                    r->words[4]);
    return EXI_OK;
}

static exi_status read_number(const reader *r, int index, double *value)
{
    char *word = r->words[index], *end;
    char *fortran = strpbrk(word, "dD");
    if (fortran && word[strspn(word, "0123456789+-.dD")] == 0)
        *fortran = 'e';
    *value = strtod(word, &end);
    if (*end == 0 && isfinite(*value))
        return EXI_OK;
    return fail(r, "'%.40s' is not a finite number%s", word,
                strchr(word, ',') ? ": use a decimal point, and spaces between numbers" : "");
}

/* NumPy's savetxt and MATLAB's save write whole numbers as 1.0e+00, so that is allowed. */
static exi_status read_whole(const reader *r, int index, const char *what, double least,
                             double most, uint32_t *whole)
{
    double value;
    const exi_status status = read_number(r, index, &value);
    if (status != EXI_OK)
        return status;
    if (value != floor(value) || value < least || value > most)
        return fail(r, "the %s must be a whole number from %.0f to %.0f, not '%.40s'", what, least,
                    most, r->words[index]);
    *whole = (uint32_t)value;
    return EXI_OK;
}

static exi_status read_size(reader *r, uint64_t *count)
{
    exi_market *m = r->matrix;
    if (!next_line(r, true) || r->word_count != (r->dense ? 2 : 3))
        return fail(r, "the size is missing: %s",
                    r->dense ? "rows and columns" : "rows, columns and entries");
    uint32_t listed = 0;
    exi_status status = read_whole(r, 0, "number of rows", 1, INT_MAX - 1, &m->rows);
    if (status == EXI_OK)
        status = read_whole(r, 1, "number of columns", 1, INT_MAX - 1, &m->columns);
    if (status == EXI_OK && !r->dense)
        status = read_whole(r, 2, "number of entries", 0, INT_MAX - 1, &listed);
    if (status == EXI_OK && r->mirror != 0 && m->rows != m->columns)
        return fail(r, "a symmetric matrix must be square, not %u x %u", m->rows, m->columns);
    const uint64_t rows = m->rows;
    *count = !r->dense        ? listed
             : r->mirror == 0 ? rows * m->columns
                              : rows * (r->mirror > 0 ? rows + 1 : rows - 1) / 2;
    return status;
}

static exi_status add_entry(reader *r, exi_sparse_entry entry)
{
    exi_market *m = r->matrix;
    if (entry.value == 0)
        return EXI_OK;
    if (!exi_reserve(&m->entries, &m->room, m->count + 2, sizeof *m->entries))
        return exi_fail_memory(r->error);
    m->entries[m->count++] = entry;
    if (r->mirror == 0 || entry.row == entry.column)
        return EXI_OK;
    m->entries[m->count++] = (exi_sparse_entry){entry.column, entry.row, r->mirror * entry.value};
    r->triangle[entry.row < entry.column] = true;
    if (r->triangle[0] && r->triangle[1])
        return fail(r, "a symmetric file lists one triangle, but this has entries on both sides of "
                       "the diagonal: call it 'general'");
    return EXI_OK;
}

static exi_status read_listed(reader *r)
{
    exi_sparse_entry entry = {.value = 1};
    if (r->word_count != (r->pattern ? 2 : 3))
        return fail(r, "an entry is a row, a column%s, with spaces between",
                    r->pattern ? " and nothing more" : " and a value");
    exi_status status = read_whole(r, 0, "row", 1, r->matrix->rows, &entry.row);
    if (status == EXI_OK)
        status = read_whole(r, 1, "column", 1, r->matrix->columns, &entry.column);
    if (status == EXI_OK && !r->pattern)
        status = read_number(r, 2, &entry.value);
    entry.row--;
    entry.column--;
    return status == EXI_OK ? add_entry(r, entry) : status;
}

/* An array runs down each column in turn; a symmetric one starts each at the diagonal. */
static exi_status read_in_turn(reader *r, exi_sparse_entry *place)
{
    if (r->word_count != 1)
        return fail(r, "an array has one value a line, column after column");
    exi_status status = read_number(r, 0, &place->value);
    if (status == EXI_OK)
        status = add_entry(r, *place);
    if (++place->row == r->matrix->rows) {
        place->column++;
        place->row = r->mirror == 0 ? 0 : place->column + (r->mirror < 0);
    }
    return status;
}

static exi_status read_text(reader *r)
{
    uint64_t count = 0;
    exi_status status = read_banner(r);
    if (status == EXI_OK)
        status = read_size(r, &count);
    exi_sparse_entry place = {.row = r->mirror < 0};
    for (uint64_t k = 0; status == EXI_OK && k < count; k++) {
        if (!next_line(r, true))
            return fail(r, "the file ends after %ju of its %ju entries", (uintmax_t)k,
                        (uintmax_t)count);
        status = r->dense ? read_in_turn(r, &place) : read_listed(r);
    }
    if (status == EXI_OK && next_line(r, true))
        return fail(r, "there are more entries than the %ju that the size promises",
                    (uintmax_t)count);
    return status;
}

/* Text that was copied from a web page can have no-break spaces for spaces. */
static exi_status tidy(const char *path, exi_bytes *file, exi_error *error)
{
    if (!exi_unicode_convert(file))
        return exi_fail_memory(error);
    char *text = (char *)file->data;
    for (char *at = text; (at = strstr(at, "\xc2\xa0"));)
        at[0] = at[1] = ' ';
    for (size_t i = strlen(text); i < file->size; i++)
        if (text[i] != 0)
            return exi_fail_at(error, EXI_ERROR_INPUT, path, 0,
                               "byte %zu is 0, so this is not text", strlen(text));
    return EXI_OK;
}

exi_status exi_market_read(const char *path, exi_inputs *inputs, exi_market *matrix,
                           exi_error *error)
{
    *matrix = (exi_market){0};
    exi_bytes file = {0};
    exi_status status = exi_file_read(path, inputs, &file, error);
    if (status == EXI_OK && exi_span_starts(exi_bytes_span(&file), "\x1f\x8b"))
        status = exi_fail_at(error, EXI_ERROR_UNSUPPORTED, path, 0,
                             "the file is compressed: unpack it with gunzip");
    if (status == EXI_OK)
        status = tidy(path, &file, error);
    if (status == EXI_OK)
        status = read_text(
            &(reader){.path = path, .error = error, .next = (char *)file.data, .matrix = matrix});
    exi_bytes_free(&file);
    return status;
}
