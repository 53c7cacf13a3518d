/* Numbers as people write them: 1,760 and 1 760, 0,5 and 1.760,5, 5%. */
#include "io/table/spelling.h"

#include "epistage/text.h"
#include "io/table/digits.h"

#include <math.h>
#include <string.h>

enum { LONGEST = 64, GROUP = 3 };

/* Past a thousands separator, or NULL. Beside the mark that is not decimal, there are spaces of
 * three widths and two apostrophes. */
static const char *after_separator(const char *c, es_decimal_mark mark)
{
    static const char *const others[] = {" ", "\xc2\xa0",    "\xe2\x80\xaf", "\xe2\x80\x89",
                                         "'", "\xe2\x80\x99"};
    if (*c == (mark == ES_POINT ? ',' : '.'))
        return c + 1;
    return *c == '\0' ? NULL : es_after_any(c, others, ES_COUNT(others));
}

static const char *copy_digits(const char *c, char **out)
{
    while (es_is_digit(*c))
        *(*out)++ = *c++;
    return c;
}

static const char *copy_whole_part(const char *start, es_decimal_mark mark, char **out)
{
    const char *c = copy_digits(start, out);
    if (c == start || c - start > GROUP || *start == '0')
        return c;
    for (const char *group; (group = after_separator(c, mark)) != NULL;) {
        if (strspn(group, ES_DIGITS) != GROUP)
            break;
        c = copy_digits(group, out);
    }
    return c;
}

static double read_with(const char *c, es_decimal_mark mark)
{
    char plain[LONGEST + sizeof "e-2"], *out = plain;
    const char *minus = es_after(c, "\xe2\x88\x92");
    if (minus != NULL) {
        *out++ = '-';
        c = minus;
    } else if (*c == '-' || *c == '+') {
        *out++ = *c++;
    }
    c = copy_whole_part(c, mark, &out);
    if (*c == (mark == ES_POINT ? '.' : ',')) {
        *out++ = '.';
        c = copy_digits(c + 1, &out);
    }
    if (es_equal(c, "%") || es_equal(c, " %") || es_equal(c, "\xc2\xa0%"))
        c = "e-2";
    else if (*c != '\0' && *c != 'e' && *c != 'E')
        return NAN;
    memcpy(out, c, strlen(c) + 1);
    double number;
    return es_parse_number(plain, &number) ? number : (double)NAN;
}

bool es_read_number(const char *text, es_number_readings *readings)
{
    const bool possible = *text != '\0' && strchr(ES_DIGITS "+-.,\xe2", *text) != NULL &&
                          strnlen(text, LONGEST) < LONGEST;
    readings->with[ES_POINT] = possible ? read_with(text, ES_POINT) : (double)NAN;
    readings->with[ES_COMMA] = possible ? read_with(text, ES_COMMA) : (double)NAN;
    return !isnan(readings->with[ES_POINT]) || !isnan(readings->with[ES_COMMA]);
}
