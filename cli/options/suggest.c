#include "options/suggest.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>
#include <strings.h>

enum {
    LONGEST_NAME = 40
};

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* How many letters must be added, dropped, changed or swapped with a neighbour (Damerau, "A
 * Technique for Computer Detection and Correction of Spelling Errors", 1964). */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t cost[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++)
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            size_t least = smaller(smaller(cost[i - 1][j], cost[i][j - 1]) + 1,
                                   cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                least = smaller(least, cost[i - 2][j - 2] + 1);
            cost[i][j] = least;
        }
    return cost[a_length][b_length];
}

void cli_consider(cli_suggestion *nearest, const char *name)
{
    const char *typed = nearest->typed + strspn(nearest->typed, "-");
    const char *right = name + strspn(name, "-");
    const size_t typed_length = strlen(typed), right_length = strlen(right);
    if (typed_length == 0 || typed_length > LONGEST_NAME || right_length > LONGEST_NAME)
        return;
    size_t distance = edit_distance(typed, typed_length, right, right_length);
    if (strncasecmp(typed, right, typed_length) == 0) /* cut short */
        distance = smaller(distance, 1);
    /* With more than a third of its letters wrong, it is another word. */
    if (distance > (right_length + 2) / 3 || (nearest->name && distance >= nearest->distance))
        return;
    nearest->name = name;
    nearest->distance = distance;
}
